package feed

import (
	"bytes"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strconv"
	"strings"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/lintel-authz/lintel/internal/feed/internal/feeddb"
)

const (
	// answerTimeout covers a whole delivery, from connecting to the answer's last byte.
	answerTimeout = 15 * time.Second
	// maxAnswerBytes limits an answer's headers, and its body.
	maxAnswerBytes = 64 << 10
)

func newClient() *http.Client {
	return &http.Client{
		Timeout: answerTimeout,
		// A redirect would take a signed event to an address that the operator did not choose.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Transport: &http.Transport{
			Proxy: http.ProxyFromEnvironment, MaxResponseHeaderBytes: maxAnswerBytes, DisableCompression: true,
			MaxIdleConnsPerHost: 16, IdleConnTimeout: time.Minute,
		},
	}
}

// send delivers one event. Its error is logged and stored, so it never quotes the URL or the answer, which may hold a secret.
func send(ctx context.Context, client *http.Client, to feeddb.LeaseRenewRow, event feeddb.FeedRangeRow) error {
	body, err := json.Marshal(messageOf(event))
	if err != nil {
		return fmt.Errorf("encoding the event: %w", err)
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, to.URL, bytes.NewReader(body))
	if err != nil {
		return errors.New("the stored URL is not a URL")
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("User-Agent", "Lintel")
	// With this key, which is not sent, net/http tries again if the endpoint had closed an idle connection.
	request.Header["Idempotency-Key"] = nil
	if err := sign(request.Header, event.AuditEvent.ID.String(), body, to.Secret, to.OldSecret); err != nil {
		return err
	}
	answer, err := client.Do(request)
	if err != nil {
		return withoutSecrets(err)
	}
	defer answer.Body.Close()
	return checkAnswer(answer)
}

// sign adds the headers of Standard Webhooks, with a signature for each secret that is not empty.
func sign(header http.Header, id string, body []byte, secrets ...string) error {
	now := time.Now()
	var signatures []string
	for _, secret := range secrets {
		if secret == "" {
			continue
		}
		signer, err := standardwebhooks.NewWebhook(secret)
		if err != nil {
			return errors.New("the stored secret is damaged: run `lintel webhook rotate --overlap 0s`")
		}
		signature, err := signer.Sign(id, now, body)
		if err != nil {
			return fmt.Errorf("signing the event: %w", err)
		}
		signatures = append(signatures, signature)
	}
	header.Set(standardwebhooks.HeaderWebhookID, id)
	header.Set(standardwebhooks.HeaderWebhookTimestamp, strconv.FormatInt(now.Unix(), 10))
	header.Set(standardwebhooks.HeaderWebhookSignature, strings.Join(signatures, " "))
	return nil
}

func checkAnswer(answer *http.Response) error {
	size, err := io.Copy(io.Discard, io.LimitReader(answer.Body, maxAnswerBytes+1))
	switch {
	case answer.StatusCode/100 == 3:
		return fmt.Errorf("the answer was HTTP %d, and redirects are not followed", answer.StatusCode)
	case answer.StatusCode/100 != 2:
		return fmt.Errorf("the answer was HTTP %d", answer.StatusCode)
	case err != nil:
		return withoutSecrets(err)
	case size > maxAnswerBytes:
		return fmt.Errorf("the answer was larger than %d KB", maxAnswerBytes>>10)
	}
	return nil
}

// withoutSecrets keeps only the errors that name no more than a host. The rest quote the URL, or what the endpoint sent.
func withoutSecrets(err error) error {
	if network, ok := errors.AsType[net.Error](err); ok && network.Timeout() {
		return errors.New("the answer took too long")
	}
	if certificate, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return certificate
	}
	if connection, ok := errors.AsType[*net.OpError](err); ok {
		return connection
	}
	if errors.Is(err, http.ErrSchemeMismatch) {
		return http.ErrSchemeMismatch
	}
	return errors.New("the answer was cut short, was not HTTP, or had headers that were too large")
}
