package directory

// Status says whether an account or a membership holds its rights.
type Status string

// The statuses.
const (
	Active    Status = "ACTIVE"
	Suspended Status = "SUSPENDED"
)

func statusOf(suspended bool) Status {
	if suspended {
		return Suspended
	}
	return Active
}
