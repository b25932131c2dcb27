package main

import (
	"fmt"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// progress shows how far each step of a long command has got: as a bar on a terminal, and elsewhere as a line now and then.
type progress struct {
	t     terminal
	step  string
	bar   *progressbar.ProgressBar
	shown time.Time
}

func (p *progress) report(step string, done, total int) {
	if file, ok := p.t.err.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		if step != p.step || done == total || time.Since(p.shown) > 2*time.Second {
			p.step, p.shown = step, time.Now()
			p.note("%s: %d of %d", step, done, total)
		}
		return
	}
	if step != p.step {
		p.clear()
		p.step, p.bar = step, progressbar.NewOptions(max(total, 1), progressbar.OptionSetWriter(p.t.err), progressbar.OptionSetDescription(step),
			progressbar.OptionShowCount(), progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
	}
	p.bar.ChangeMax(max(total, 1))
	_ = p.bar.Set(done) // a bar that cannot be drawn must not stop the work
}

// note writes a line beside the progress.
func (p *progress) note(format string, args ...any) {
	p.clear()
	_, _ = fmt.Fprintf(p.t.err, format+"\n", args...)
}

// clear takes the bar off the screen, for other output.
func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
