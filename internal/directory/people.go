package directory

import (
	"context"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// PeopleService has the use cases about users.
type PeopleService struct{ *call }

// People acts as the viewer.
func People(v *Viewer) PeopleService { return PeopleService{&v.call} }

// Person is a user, as the API shows them. Holding one does not mean that the caller
// may see them: the schema puts all but the name and image behind @ceiling.
type Person struct {
	*rights.User
	// Role is the key of the highest platform role, or nil for someone deleted and for an org's service account.
	Role   *string
	Status Status

	cohort *cohort[*Person]
	// groups has those that hold the cohort's grants.
	groups *cohort[uuid.UUID]
}

// ShowTo refuses a caller whose ceiling the person is above.
func (p *Person) ShowTo(c *rights.Caller) error {
	if !c.Rules.Sees(c.Subject, p.Subject) {
		return authz.Hidden("person")
	}
	return nil
}

// UserKind says whether a user is a person or a service account.
type UserKind string

// The kinds.
const (
	PersonKind  UserKind = "PERSON"
	ServiceKind UserKind = "SERVICE"
)

// Kind says which the user is.
func (p *Person) Kind() UserKind {
	if p.Subject.IsService() {
		return ServiceKind
	}
	return PersonKind
}

// IDInClerk is nil for a service account.
func (p *Person) IDInClerk() *string {
	if p.Subject.IsService() {
		return nil
	}
	return &p.ClerkID
}

// Grants lists the person's platform roles, highest first.
func (p *Person) Grants() []Grant { return shownGrants(p.Subject.HeldAt(authz.Platform), nil) }

func personID(p *Person) uuid.UUID { return p.ID }

// peopleOf makes users into one cohort.
func peopleOf(rules *authz.Rules, users map[uuid.UUID]*rights.User) map[uuid.UUID]*Person {
	people := make(map[uuid.UUID]*Person, len(users))
	all, groups := &cohort[*Person]{}, &cohort[uuid.UUID]{}
	for id, u := range users {
		groups.rows = append(groups.rows, groupIDsOf(u.Subject.Grants())...)
		p := &Person{User: u, Status: statusOf(u.Subject.Suspended), cohort: all, groups: groups}
		if home := u.Subject.Home; u.DeletedAt == nil && (home == nil || *home == authz.Platform) {
			p.Role = &rules.PlatformRole(u.Subject).Key
		}
		people[id] = p
		all.rows = append(all.rows, p)
	}
	return people
}

// self is the caller's own account.
func (c *call) self() *Person {
	return peopleOf(c.Rules, map[uuid.UUID]*rights.User{c.User.ID: c.User})[c.User.ID]
}

// loadPeople loads users as one cohort, in one statement.
func loadPeople(ctx context.Context, r rights.Reader, ids ...uuid.UUID) (map[uuid.UUID]*Person, error) {
	users, err := r.Users(ctx, ids...)
	return peopleOf(r.Rules, users), err
}

// namedUser reads a user's Lintel id or Clerk id. Whoever acts for the platform may name someone who has not
// signed in yet, and Clerk is then asked for them.
func (c *call) namedUser(ctx context.Context, in *input.Checker, field, text string) uuid.UUID {
	id := c.UserID(ctx, in, field, text)
	if id != rights.NoSuchID || in.Err() != nil || !input.IsClerkUserID(text) || !c.Rules.ActsForPlatform(c.Subject) {
		return id
	}
	in.Check(c.dir.Provisioner.Fetch(ctx, c.request.ID, text))
	return c.UserID(ctx, in, field, text)
}

// findPerson loads a user who is not deleted.
func (c *call) findPerson(ctx context.Context, id uuid.UUID) (*Person, error) {
	users, err := c.Users(ctx, id)
	if err != nil {
		return nil, err
	}
	if _, err := c.Living(users[id]); err != nil {
		return nil, err
	}
	return peopleOf(c.Rules, users)[id], nil
}

// Find loads a user by either id, for a field under @ceiling.
func (s PeopleService) Find(ctx context.Context, id string) (*Person, error) {
	var in input.Checker
	userID := s.namedUser(ctx, &in, "id", id)
	if in.Err() != nil {
		return nil, in.Err()
	}
	return s.findPerson(ctx, userID)
}

// List lists the users under the caller's ceiling on the platform, oldest first. email keeps whoever has verified that address.
func (s PeopleService) List(ctx context.Context, paging Paging, narrow Filter, email *string) (*Page[*Person], error) {
	var in input.Checker
	w := checkPaging(&in, userList, paging)
	f := checkFilter(&in, s.Rules, narrow)
	var emails []string
	if email != nil {
		emails = input.EmailSpellings(in.Email("email", *email))
	}
	if in.Err() != nil {
		return nil, in.Err()
	}
	ceiling := s.Rules.Ceiling(s.Subject, authz.NoOrg)
	all := read.UserCountParams{Viewer: ceiling.Viewer, PlatformLevel: ceiling.Platform, Emails: emails}
	all.Pattern, all.Role, all.Suspended = f.columns()
	ids, err := s.Lists.UserList(ctx, read.UserListParams{
		Viewer: all.Viewer, PlatformLevel: all.PlatformLevel, Pattern: all.Pattern, Role: all.Role, Suspended: all.Suspended,
		Emails: all.Emails, After: w.After, MaxRows: w.MaxRows,
	})
	if err != nil {
		return nil, err
	}
	page, err := s.pageOfPeople(ctx, w, ids, ceiling)
	if err != nil {
		return nil, err
	}
	page.count = func(ctx context.Context) (int64, error) { return s.Lists.UserCount(ctx, all) }
	return page, nil
}

func (c *call) pageOfPeople(ctx context.Context, w window, ids []uuid.UUID, ceiling authz.Ceiling) (*Page[*Person], error) {
	people, err := loadPeople(ctx, c.Reader, ids...)
	if err != nil {
		return nil, err
	}
	page := pageOf(w, lists.Map(ids, func(id uuid.UUID) *Person { return people[id] }), personID)
	return page.keep(func(p *Person) bool { return ceiling.Covers(p.Subject) }), nil
}
