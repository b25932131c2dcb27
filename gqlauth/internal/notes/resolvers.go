package notes

import (
	"context"
	"slices"

	"github.com/99designs/gqlgen/graphql"

	"github.com/lintel-authz/lintel/gqlauth"
	"github.com/lintel-authz/lintel/internal/lists"
)

// Service has the rows that the resolvers return, to anyone who gets past the rules.
type Service struct {
	Notes   []*Note
	Bills   []Bill
	Folders []*Folder
	// Resolve is the resolver of each field whose name starts with try.
	Resolve func(context.Context) (string, error)
	// BeforeSubfolders may be nil.
	BeforeSubfolders func(*Folder)
	NoteEvents       chan *Note
	FolderEvents     chan []*Folder
}

// Schema is what a server runs.
func (s *Service) Schema() graphql.ExecutableSchema { return NewExecutableSchema(Config{Resolvers: s}) }

type (
	query    struct{ s *Service }
	resolver struct{ s *Service }
)

// Query is for gqlgen.
func (s *Service) Query() QueryResolver { return query{s} }

// Mutation is for gqlgen.
func (s *Service) Mutation() MutationResolver { return resolver{s} }

// Subscription is for gqlgen.
func (s *Service) Subscription() SubscriptionResolver { return resolver{s} }

// Entity is for gqlgen.
func (s *Service) Entity() EntityResolver { return resolver{s} }

// Folder is for gqlgen.
func (s *Service) Folder() FolderResolver { return resolver{s} }

// Task is for gqlgen.
func (s *Service) Task() TaskResolver { return resolver{s} }

// Note is for gqlgen.
func (s *Service) Note() NoteResolver { return resolver{s} }

func (q query) Try(ctx context.Context, _ *string) (*string, error) {
	text, err := q.s.Resolve(ctx)
	return &text, err
}

func (q query) TryInOrg(ctx context.Context, _ string) (*string, error) { return q.Try(ctx, nil) }

func (q query) TryInFolder(ctx context.Context, _ FolderFilter) (*string, error) {
	return q.Try(ctx, nil)
}

func (q query) TryInNumberedFolder(ctx context.Context, _ int) (*string, error) {
	return q.Try(ctx, nil)
}

func (q query) Tasks(context.Context) ([]*Task, error) {
	return lists.Map(q.s.Notes, func(n *Note) *Task { return &Task{OrgID: n.OrgID} }), nil
}

func (query) Version(context.Context) (*string, error)       { return new("ok"), nil }
func (query) Hello(context.Context) (*string, error)         { return new("ok"), nil }
func (query) Stats(context.Context) (*string, error)         { return new("ok"), nil }
func (query) Team(context.Context, *string) (*string, error) { return new("ok"), nil }
func (query) Both(context.Context, string) (*string, error)  { return new("ok"), nil }

func (q query) Notes(context.Context) ([]*Note, error)       { return q.s.Notes, nil }
func (q query) StrictNotes(context.Context) ([]*Note, error) { return q.s.Notes, nil }
func (q query) Folders(context.Context) ([]*Folder, error)   { return q.s.Folders, nil }

func (q query) FolderPage(context.Context) (*FolderPage, error) {
	edges := lists.Map(q.s.Folders, func(f *Folder) *FolderEdge { return &FolderEdge{Node: f} })
	return &FolderPage{Edges: edges, Nodes: q.s.Folders}, nil
}

func (q query) Search(context.Context) ([]Hit, error) {
	return slices.Concat(
		lists.Map(q.s.Notes, func(n *Note) Hit { return n }),
		lists.Map(q.s.Bills, func(b Bill) Hit { return b }),
		lists.Map(q.s.Folders, func(f *Folder) Hit { return f }),
	), nil
}

func (q query) Node(ctx context.Context, id string) (Node, error) {
	all, err := q.Search(ctx)
	if i := slices.IndexFunc(all, func(hit Hit) bool { return hit.NodeID() == id }); i >= 0 {
		return all[i], err
	}
	return nil, err
}

func (r resolver) FindNoteByID(ctx context.Context, id string) (*Note, error) {
	node, err := query(r).Node(ctx, id)
	note, _ := node.(*Note)
	return note, err
}

func (r resolver) TryWrite(ctx context.Context, _ string) (*Payload, error) {
	_, err := r.s.Resolve(ctx)
	return &Payload{Note: r.s.Notes[0]}, err
}

func (r resolver) NoteChanged(context.Context, string) (<-chan *Note, error) {
	return r.s.NoteEvents, nil
}

func (r resolver) FoldersChanged(context.Context) (<-chan []*Folder, error) {
	return r.s.FolderEvents, nil
}

func (r resolver) TryWriteNote(ctx context.Context, orgID string) (*Note, error) {
	payload, err := r.TryWrite(ctx, orgID)
	return payload.Note, err
}

func (resolver) Title(_ context.Context, tasks []*Task) ([]*string, error) {
	return lists.Map(tasks, func(t *Task) *string { return &t.OrgID }), nil
}

func (resolver) Scope(ctx context.Context, _ *Note) (*string, error) {
	return new(gqlauth.ScopeOf(ctx).OrgID), nil
}

func (resolver) Views(context.Context, *Note) (*int, error) { return new(7), nil }

func (resolver) CanWrite(ctx context.Context, f *Folder) (*bool, error) {
	can, err := gqlauth.Can(ctx, "files.write", gqlauth.Scope{Kind: "folder", ID: f.ID})
	return &can, err
}

func (r resolver) Folders(_ context.Context, f *Folder, _ *int) ([]*Folder, error) {
	if r.s.BeforeSubfolders != nil {
		r.s.BeforeSubfolders(f)
	}
	return f.Children, nil
}
