package ledger

import (
	"context"
	"hash/crc32"

	"github.com/google/uuid"
	"golang.org/x/sync/semaphore"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/ledger/internal/write"
)

// Lock is what a write holds, from before it reads anything that it will decide on.
//
// Rights in an org come from the platform and from that org, so a write there shares the platform's lock and
// holds the org's. A write to the platform holds the platform's lock alone, and so waits for every other.
// No write takes two orgs' locks, so these cannot deadlock.
type Lock struct {
	kind lockKind
	org  uuid.UUID
}

type lockKind int

const (
	wholePlatform lockKind = iota
	sharedPlatform
	oneOrg
)

// LockPlatform holds off every other write.
func LockPlatform() Lock { return Lock{kind: wholePlatform} }

// LockPlatformShared only keeps the policy and the platform's grants still.
func LockPlatformShared() Lock { return Lock{kind: sharedPlatform} }

// LockOrg covers an org and its resources or, for NoOrg, the resources that are in none.
func LockOrg(org uuid.UUID) Lock { return Lock{kind: oneOrg, org: org} }

func (l Lock) take(ctx context.Context, q *write.Queries) error {
	if l.kind == wholePlatform {
		return q.LockPlatform(ctx)
	}
	if err := q.LockPlatformShared(ctx); err != nil || l.kind == sharedPlatform {
		return err
	}
	return q.LockOrg(ctx, l.org)
}

const (
	// connectionsPerLock is how many of a replica's connections may hold or wait for one lock.
	connectionsPerLock = 4
	// orgLines is enough that two busy orgs seldom share one.
	orgLines = 1024
)

// lockLines keeps further writes for a lock waiting in the process, so that one busy org leaves connections for the others.
type lockLines []*semaphore.Weighted

func newLockLines() lockLines {
	lines := make(lockLines, int(oneOrg)+orgLines)
	for i := range lines {
		lines[i] = semaphore.NewWeighted(connectionsPerLock)
	}
	return lines
}

func (lines lockLines) enter(ctx context.Context, l Lock) (leave func(), _ error) {
	index := int(l.kind)
	if l.kind == oneOrg {
		index += int(crc32.ChecksumIEEE(l.org[:]) % orgLines)
	}
	if err := lines[index].Acquire(ctx, 1); err != nil {
		return nil, fault.Outage(err)
	}
	return func() { lines[index].Release(1) }, nil
}
