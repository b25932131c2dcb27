package clerk

import (
	"encoding/json"
	"errors"
	"net/http"
	"strings"

	webhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/lintel-authz/lintel/internal/fault"
)

// Event is what a webhook says. At most one field is set, and none for a kind that Lintel has no use for.
type Event struct {
	// Profile is a user who was created or updated.
	Profile *Profile
	// DeletedUser and EndedSession are Clerk ids.
	DeletedUser, EndedSession string
}

// CheckWebhookSecret refuses what is not a signing secret.
func CheckWebhookSecret(secret string) error {
	if _, err := webhooks.NewWebhook(secret); err != nil || !strings.HasPrefix(secret, "whsec_") {
		return errors.New("not a webhook signing secret")
	}
	return nil
}

// HasWebhooks reports whether webhooks can be verified.
func (c *Client) HasWebhooks() bool { return c.config.WebhookSecret != "" }

// ReadWebhook checks a webhook's signature and age, and then reads it.
func (c *Client) ReadWebhook(header http.Header, body []byte) (Event, error) {
	verifier, err := webhooks.NewWebhook(c.config.WebhookSecret)
	if err != nil {
		return Event{}, err
	}
	// Clerk sends the standard's headers under Svix's names.
	signed := http.Header{}
	for _, name := range []string{"id", "timestamp", "signature"} {
		signed.Set("webhook-"+name, header.Get("svix-"+name))
	}
	if err := verifier.Verify(body, signed); err != nil {
		return Event{}, &fault.Error{Code: fault.Unauthenticated, Message: "The webhook's signature is missing, wrong or too old.", Cause: err}
	}

	var message struct {
		Type string
		Data json.RawMessage
	}
	if json.Unmarshal(body, &message) != nil {
		return Event{}, fault.New(fault.BadInput, "The webhook is not a JSON object.")
	}
	var event Event
	var data struct{ ID string }
	err = json.Unmarshal(message.Data, &data)
	switch message.Type {
	case "user.created", "user.updated":
		var u apiUser
		err = json.Unmarshal(message.Data, &u)
		event.Profile = profileOf(&u)
	case "user.deleted":
		event.DeletedUser = data.ID
	case "session.revoked", "session.ended", "session.removed":
		event.EndedSession = data.ID
	default:
		return event, nil
	}
	if err != nil || !clerkID.MatchString(data.ID) {
		return Event{}, fault.New(fault.BadInput, "The %s webhook has no id, or data of the wrong shape.", message.Type)
	}
	return event, nil
}
