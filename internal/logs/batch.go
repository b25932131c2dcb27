package logs

import (
	"bufio"
	"context"
	"io"
	"log/slog"
	"sync"
	"time"
)

const (
	batchBytes = 32 << 10
	// batchDelay is the longest that a line waits, and so the most of the log that a kill can lose.
	batchDelay = 10 * time.Millisecond
)

// NewJSON is New for a server. A write for each request would take a twentieth of its time, so lines go out in batches,
// though a warning or an error goes at once. Call flush before the process ends.
func NewJSON(to io.Writer, level slog.Level) (log *slog.Logger, flush func()) {
	b := &batch{lines: bufio.NewWriterSize(to, batchBytes), to: to}
	return New(prompt{slog.NewJSONHandler(b, &slog.HandlerOptions{Level: level}), b}), b.flush
}

type batch struct {
	mu    sync.Mutex
	lines *bufio.Writer
	to    io.Writer
}

// Write takes one line, and never splits it between two writes.
func (b *batch) Write(line []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(line) > b.lines.Available() {
		b.send()
	}
	if b.lines.Buffered() == 0 {
		time.AfterFunc(batchDelay, b.flush)
	}
	return b.lines.Write(line)
}

func (b *batch) flush() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.send()
}

// send drops what cannot be written, since there is nowhere to report it, and bufio would refuse all later lines too.
func (b *batch) send() {
	if b.lines.Flush() != nil {
		b.lines.Reset(b.to)
	}
}

// prompt sends a warning or an error without waiting.
type prompt struct {
	slog.Handler
	batch *batch
}

func (p prompt) Handle(ctx context.Context, record slog.Record) error {
	if record.Level >= slog.LevelWarn {
		defer p.batch.flush()
	}
	return p.Handler.Handle(ctx, record)
}

func (p prompt) WithAttrs(attrs []slog.Attr) slog.Handler {
	return prompt{p.Handler.WithAttrs(attrs), p.batch}
}

func (p prompt) WithGroup(name string) slog.Handler {
	return prompt{p.Handler.WithGroup(name), p.batch}
}
