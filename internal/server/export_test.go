package server

import "time"

// The cookie's two halves, so that a test can make one that is four hours old.
var (
	SealPreview = sealPreview
	OpenPreview = openPreview
)

func PingEvery(d time.Duration) func(*Config) { return func(c *Config) { c.pingEvery = d } }
