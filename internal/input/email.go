package input

import (
	"net/mail"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/net/idna"
	"golang.org/x/text/unicode/norm"

	"github.com/lintel-authz/lintel/internal/fault"
)

// domains maps a domain as a browser does. It is not transitional, so faß.de and fass.de are two domains.
var domains = idna.New(idna.MapForLookup(), idna.BidiRule(), idna.Transitional(false))

// Email checks an address, and returns its normal form.
func (in *Checker) Email(field, text string) string {
	email := FoldEmail(in.Line(field, strings.TrimSpace(text), maxEmail))
	address, err := mail.ParseAddress(email)
	// A domain that is still not ASCII has no punycode, so no mail can reach it.
	_, domain := splitEmail(email)
	isUnreachable := !isASCII(domain) || strings.ContainsFunc(email, unicode.IsSpace)
	if err != nil || address.Address != email || isUnreachable && !in.FromExport {
		in.Fail("%s must be an email address, and %s is not one.", field, fault.Quote(strings.TrimSpace(text)))
	}
	return in.Line(field, email, maxEmail)
}

// FoldEmail gives the normal form of an address, in which addresses are stored and compared: in lower case, with
// composed accents and the domain in punycode, and without the invisible characters that come along with pasted text.
func FoldEmail(email string) string {
	if isASCII(email) {
		return strings.ToLower(strings.TrimSpace(email))
	}
	mailbox, domain := splitEmail(strings.TrimFunc(email, func(r rune) bool { return unicode.IsSpace(r) || isInvisible(r) }))
	mailbox = foldCase(withoutInvisible(mailbox))
	domain = withoutInvisible(domain)
	if punycode, err := domains.ToASCII(domain); err == nil {
		return mailbox + punycode
	}
	return mailbox + foldCase(domain)
}

// VerifiedEmails gives the normal forms of the addresses that someone has proved to be theirs. It leaves out one
// that only looks like its normal form, such as one with a zero-width space before the @: that may be another's mailbox.
func VerifiedEmails(addresses []string) []string {
	verified := make([]string, 0, len(addresses))
	for _, address := range addresses {
		normal := FoldEmail(address)
		if sameMailbox(address, normal) && !slices.Contains(verified, normal) {
			verified = append(verified, normal)
		}
	}
	return verified
}

// sameMailbox reports whether mail to an address is sure to go where mail to its normal form does.
func sameMailbox(address, normal string) bool {
	if strings.ContainsFunc(address, unicode.IsSpace) {
		return false
	}
	if isASCII(address) || foldCase(address) == normal {
		return true
	}
	mailbox, domain := splitEmail(address)
	punycode, err := idna.Punycode.ToASCII(foldCase(withoutInvisible(domain)))
	return err == nil && foldCase(mailbox)+punycode == normal
}

// HasEmail reports whether the address, however it is spelled, is one of someone's verified addresses.
func HasEmail(verified []string, email string) bool {
	return slices.Contains(VerifiedEmails(verified), FoldEmail(email))
}

// EmailSpellings adds to addresses in the normal form their spelling with a Unicode domain.
// A replica of the first release stores that spelling, and it stays until Lintel next migrates.
func EmailSpellings(emails ...string) []string {
	spellings := slices.Clone(emails)
	for _, email := range emails {
		mailbox, domain := splitEmail(email)
		if readable, err := domains.ToUnicode(domain); err == nil && readable != domain && FoldEmail(mailbox+readable) == email {
			spellings = append(spellings, mailbox+readable)
		}
	}
	return spellings
}

// splitEmail cuts after the last @. Text with none is all mailbox.
func splitEmail(email string) (mailbox, domain string) {
	at := strings.LastIndexByte(email, '@')
	if at < 0 {
		return email, ""
	}
	return email[:at+1], email[at+1:]
}

// foldCase lowers the case and composes accents. It leaves alone a letter that would only turn into another,
// so that an address with the Kelvin sign cannot pass for one with a k.
func foldCase(text string) string {
	compose := norm.NFC.String
	if strings.ContainsFunc(text, func(r rune) bool { return !norm.NFC.IsNormalString(string(r)) }) {
		compose = strings.Clone
	}
	return compose(strings.Map(func(r rune) rune {
		if lower := unicode.ToLower(r); unicode.ToUpper(lower) == r {
			return lower
		}
		return r
	}, compose(text)))
}
