package display

import "golang.org/x/sys/unix"

// bytesWaiting is the ioctl request FIONREAD.
const bytesWaiting = unix.TIOCINQ
