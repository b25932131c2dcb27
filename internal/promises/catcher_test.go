package promises_test

import (
	"fmt"
	"testing"
)

// catcher stands in for a test, so that a failed check ends a sequence and not the test.
type catcher struct {
	testing.TB
	catching bool
}

func (c *catcher) catch(play func()) (found *failure) {
	c.catching = true
	defer func() {
		c.catching = false
		switch caught := recover().(type) {
		case nil:
		case *failure:
			found = caught
		default:
			panic(caught)
		}
	}()
	play()
	return nil
}

func (c *catcher) Fatalf(format string, args ...any) {
	if !c.catching {
		c.TB.Fatalf(format, args...)
	}
	panic(&failure{check: format, message: fmt.Sprintf(format, args...)})
}

func (c *catcher) Errorf(format string, args ...any) { c.Fatalf(format, args...) }

func (c *catcher) Fatal(args ...any) { c.Fatalf("%s", fmt.Sprint(args...)) }
