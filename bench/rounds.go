package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"time"
)

// atRandom asks any of so many questions, for a time from now and at least once.
func atRandom(questions int, length time.Duration) script {
	end := time.Now().Add(length)
	return func(_, step int) (int, bool) { return rand.IntN(questions), step == 0 || time.Now().Before(end) } //nolint:gosec // no secret
}

// onceEach shares out the questions from first up to end among all the connections.
func onceEach(first, end int) script {
	return func(connection, step int) (int, bool) {
		n := first + step*connections + connection
		return n, n < end
	}
}

// inRuns gives each connection an equal run of the questions, to ask in order.
func inRuns(questions int) script {
	share := questions / connections
	return func(connection, step int) (int, bool) { return connection*share + step, step < share }
}

// series has one system's turn in each round.
type series []turn

// inTurn has the systems take turns of a length, at questions chosen at random.
func (r *rig) inTurn(ctx context.Context, width, questions int, length time.Duration, systems ...connector) ([]series, error) {
	return r.takeTurns(ctx, width, func() script { return atRandom(questions, length) }, systems)
}

// inTurnOnceSeen first asks each system every question, so that no turn counts the checking of signatures.
func (r *rig) inTurnOnceSeen(ctx context.Context, questions int, systems ...connector) ([]series, error) {
	for _, system := range systems {
		if _, err := drive(ctx, system, connections, onceEach(0, questions)); err != nil {
			return nil, err
		}
	}
	return r.inTurn(ctx, connections, questions, r.Turn, systems...)
}

// takeTurns gives each system a turn in each round, so that a change in the machine's speed falls on all alike.
// A first round warms them up, and is not counted.
func (r *rig) takeTurns(ctx context.Context, width int, newScript func() script, systems []connector) ([]series, error) {
	all := make([]series, len(systems))
	for round := range 1 + r.Rounds {
		for i, system := range systems {
			t, err := drive(ctx, system, width, newScript())
			if err != nil {
				return nil, err
			}
			if round > 0 {
				all[i] = append(all[i], t)
			}
		}
	}
	return all, nil
}

func (s series) perSecond() []float64 { return each(s, func(t turn) float64 { return t.perSecond }) }
func (s series) p50() []float64       { return each(s, func(t turn) float64 { return t.p50 }) }
func (s series) p99() []float64       { return each(s, func(t turn) float64 { return t.p99 }) }

func each[T, U any](list []T, convert func(T) U) []U {
	converted := make([]U, len(list))
	for i, item := range list {
		converted[i] = convert(item)
	}
	return converted
}

func quantile(values []float64, q float64) float64 {
	return slices.Sorted(slices.Values(values))[int(q*float64(len(values)))]
}

// figure writes a number to three digits.
func figure(value float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 3, 64), 64) // it was just written
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

func median(values []float64) string { return figure(quantile(values, 0.5)) }

// ratio is the median of the rounds' own ratios, with the least and the greatest.
func ratio(over, under []float64) string {
	ratios := make([]float64, len(over))
	for round := range over {
		ratios[round] = over[round] / under[round]
	}
	return fmt.Sprintf("%s× (%s to %s)", median(ratios), figure(slices.Min(ratios)), figure(slices.Max(ratios)))
}

func heading(columns ...string) {
	fmt.Println()
	row(columns...)
	fmt.Println(strings.Repeat("|---", len(columns)) + "|")
}

func row(cells ...string) { fmt.Println("|", strings.Join(cells, " | "), "|") }
