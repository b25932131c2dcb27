package gqlauth

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/lintel-authz/lintel/internal/access"
	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/rightsapi"
)

const defaultTimeout = 3 * time.Second

// client calls Lintel. The compiled policy is all that it keeps, and each answer says whether that is still in force.
type client struct {
	url, key string
	http     *http.Client
	policy   atomic.Pointer[compiledPolicy]
}

type compiledPolicy struct {
	id    string
	rules *authz.Rules
}

func newClient(config Config) (*client, error) {
	base, err := url.Parse(config.URL)
	if err != nil || base.Host == "" || base.Scheme != "http" && base.Scheme != "https" {
		return nil, errors.New("set Config.URL to Lintel's address, such as http://localhost:8080")
	}
	if config.Key == "" {
		return nil, errors.New("set Config.Key to a key from `lintel key create`")
	}
	return &client{url: base.JoinPath(rightsapi.Path).String(), key: strings.TrimSpace(config.Key), http: &http.Client{
		Transport: cmp.Or(config.Transport, pooledTransport()),
		Timeout:   cmp.Or(config.Timeout, defaultTimeout),
		// A redirect would take the caller's token elsewhere.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}, nil
}

// pooledTransport keeps more idle connections than the default two, since every request makes a call.
func pooledTransport() http.RoundTripper {
	return &http.Transport{Proxy: http.ProxyFromEnvironment, ForceAttemptHTTP2: true, MaxIdleConnsPerHost: 100, IdleConnTimeout: 90 * time.Second}
}

// answer is Lintel's, with the policy that it was given under. A refusal has none.
type answer struct {
	rightsapi.Answer
	rules *authz.Rules
}

// ask makes one call. An error means that Lintel gave no answer that can be used.
func (c *client) ask(ctx context.Context, request rightsapi.Request) (*answer, error) {
	known := c.policy.Load()
	if known != nil {
		request.PolicyID = known.id
	}
	var got answer
	if err := c.post(ctx, request, &got.Answer); err != nil {
		return nil, err
	}
	switch {
	case got.Refusal != nil && request.Token != "":
		return &got, nil
	case got.Policy != nil:
		compiled, err := c.compile(got.Answer)
		if err != nil {
			return nil, fmt.Errorf("compiling Lintel's policy: %w", err)
		}
		known = compiled
	case known == nil || known.id != got.PolicyID:
		return nil, fmt.Errorf("the answer from %s names no policy. Is that Lintel?", c.url)
	}
	got.rules = known.rules
	return &got, nil
}

// compile gives all the requests that learn of one new policy the same rules.
func (c *client) compile(got rightsapi.Answer) (*compiledPolicy, error) {
	p, err := got.Policy.Policy()
	if err != nil {
		return nil, err
	}
	rules, err := authz.Bind(p, access.AdminRole, nil)
	if err != nil {
		return nil, err
	}
	compiled := &compiledPolicy{got.PolicyID, rules}
	for {
		last := c.policy.Load()
		if last != nil && last.id == compiled.id {
			return last, nil
		}
		if c.policy.CompareAndSwap(last, compiled) {
			return compiled, nil
		}
	}
}

func (c *client) post(ctx context.Context, request rightsapi.Request, into *rightsapi.Answer) error {
	body, err := json.Marshal(request)
	if err != nil {
		return err
	}
	call, err := http.NewRequestWithContext(ctx, http.MethodPost, c.url, bytes.NewReader(body))
	if err != nil {
		return err
	}
	call.Header.Set("Authorization", "Bearer "+c.key)
	call.Header.Set("Content-Type", "application/json")
	// This is not sent. It lets net/http try again when an idle connection turns out to be closed.
	call.Header["Idempotency-Key"] = nil

	response, err := c.http.Do(call)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return statusError(response)
	}
	if body, err = io.ReadAll(response.Body); err != nil {
		return err
	}
	if err := json.Unmarshal(body, into); err != nil {
		return fmt.Errorf("the answer from %s is not Lintel's: %w", c.url, err)
	}
	return nil
}

func statusError(response *http.Response) error {
	text, _ := io.ReadAll(io.LimitReader(response.Body, 300)) // the status is enough without it
	said := strings.TrimSpace(string(text))
	switch response.StatusCode {
	case http.StatusUnauthorized, http.StatusForbidden:
		return fmt.Errorf("the key in Config.Key was refused: %s", said)
	case http.StatusNotFound:
		return fmt.Errorf("there is nothing at %s. Config.URL must be Lintel's address with no /graphql, and Lintel must be new enough", response.Request.URL.Redacted())
	}
	return fmt.Errorf("the answer from Lintel was %s: %s", response.Status, said)
}
