package display

// bytesWaiting is the ioctl request FIONREAD.
const bytesWaiting = 0x4004667f
