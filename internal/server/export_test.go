package server

// The cookie's two halves, so that a test can make one that is four hours old.
var (
	SealPreview = sealPreview
	OpenPreview = openPreview
)
