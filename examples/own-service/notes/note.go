// Package notes keeps notes in Postgres. It decides nothing about who may see them.
package notes

// Node is anything that can be found by its id.
type Node any

// Note is a row of the table. gqlauth reads OrgID, FolderID and AuthorID from it.
type Note struct {
	ID           string
	OrgID        string
	FolderID     *string
	AuthorID     string
	Text         string
	PreviousText *string
}
