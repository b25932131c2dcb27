package directory

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/store"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// maxActions bounds the work of a page, since each action is read by itself.
const maxActions = 50

// FeedFilter narrows the feed. Actions is nil for all.
type FeedFilter struct {
	OrgID   *string
	Actions []string
	Since   *time.Time
}

// Feed lists the events that List does, oldest first, in an order in which no event ever appears behind a cursor.
// A cursor is the id of an event that was shown, so it says nothing of the hidden ones.
func (s AuditService) Feed(ctx context.Context, paging Paging, f FeedFilter) (*Page[*AuditEvent], error) {
	var in input.Checker
	w := checkPaging(&in, feedList, paging)
	org := s.OptionalOrgID(ctx, &in, "orgId", f.OrgID)
	actions := checkActions(&in, f.Actions)
	if in.Err() != nil {
		return nil, in.Err()
	}
	after, err := s.feedPosition(ctx, w)
	if err != nil {
		return nil, err
	}
	c, err := s.eventCeiling(ctx, org)
	if err != nil {
		return nil, err
	}
	orgTopic := c.orgTopic()
	query := read.FeedListParams{
		Topics: []string{orgTopic}, ByOrg: orgTopic != "", ByAction: len(actions) > 0,
		OrgID: null.IfZero(org), Since: f.Since, After: after, MaxRows: w.MaxRows,
		Below: c.below, Viewer: c.Viewer, PlatformLevel: c.Platform, RankPlatform: c.Members[0], RankOrg: c.Members[1],
		OwnerLevel: c.ownerLevel, RolesInSight: c.rolesInSight,
	}
	if query.ByAction {
		query.Topics = lists.Map(actions, func(action string) string { return orgTopic + action })
	}
	rows, err := s.Lists.FeedList(ctx, query)
	if err != nil {
		return nil, fmt.Errorf("reading the feed: %w", err)
	}
	events, err := eventsOf(ctx, s.Reader, lists.Map(rows, func(row read.FeedListRow) read.AuditListRow { return read.AuditListRow(row) }))
	if err != nil {
		return nil, err
	}
	page := pageOf(w, events, func(e *AuditEvent) uuid.UUID { return e.ID })
	if len(page.Nodes) == 0 {
		page.PageInfo.EndCursor = paging.After
	}
	return page, nil
}

// checkActions returns each action once. An empty list is refused, since it could mean all or none.
func checkActions(in *input.Checker, actions []string) []string {
	if actions != nil && (len(actions) == 0 || len(actions) > maxActions) {
		in.Fail("actions must name from 1 to %d actions. Leave it out for all.", maxActions)
		return nil
	}
	checked := lists.Map(actions, func(action string) string { return in.Line("actions", action, input.MaxName) })
	slices.Sort(checked)
	return slices.Compact(checked)
}

// feedPosition is where the page starts.
func (s AuditService) feedPosition(ctx context.Context, w window) (int64, error) {
	if !w.hasCursor {
		return 0, nil
	}
	position, err := s.Queries.FeedPosition(ctx, w.After)
	if store.IsNoRows(err) {
		return 0, fault.New(fault.BadInput,
			"after names an event that this feed does not have. If the database was restored from a backup, read the feed again with no cursor.")
	}
	return position, err
}

// orgTopic is the value of the column feed.org for every event that can show, or empty if they can be in any org.
func (c eventCeiling) orgTopic() string {
	switch {
	case c.Org != authz.NoOrg:
		return c.Org.String()
	case c.below:
		return ""
	}
	return "platform"
}
