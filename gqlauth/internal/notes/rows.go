// Package notes is a gqlgen service for gqlauth's tests and examples. It has each shape that a rule must hold in.
package notes

import (
	"github.com/google/uuid"
)

// Node is Relay's.
type Node interface{ NodeID() string }

// Hit is a result of a search.
type Hit interface{ Node }

// Note is in an org, and may have an owner.
type Note struct {
	ID, OrgID   string
	AuthorID    *string
	Text, Draft string
}

// Bill is an Invoice.
type Bill struct {
	ID          string
	WorkspaceID uuid.UUID
	Total       int
}

// Slip is a Receipt.
type Slip struct{ ID string }

// Task has a batch resolver.
type Task struct{ OrgID string }

// Folder is a resource.
type Folder struct {
	ID, Name, Secret string
	Children         []*Folder
}

// NodeID is the note's id.
func (n Note) NodeID() string { return n.ID }

// IsEntity lets federation return a note.
func (Note) IsEntity() {}

// NodeID is the bill's id.
func (b Bill) NodeID() string { return b.ID }

// NodeID is the slip's id.
func (s Slip) NodeID() string { return s.ID }

// NodeID is the folder's id.
func (f Folder) NodeID() string { return f.ID }
