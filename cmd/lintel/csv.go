package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"
	_ "time/tzdata" // --timezone must work in an image that has no zone files

	"github.com/lintel-authz/lintel/internal/bulk"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/sheet"
)

type importCommand struct {
	File               string            `arg:"" help:"A CSV file, or - for standard input."`
	DryRun             bool              `help:"Check every row, say what would change, and change nothing."`
	Column             map[string]string `mapsep:"none" placeholder:"HEADING=COLUMN" help:"Read a column as one of Lintel's, such as workspace=org or project=resource:project. May be repeated."`
	IgnoreColumn       []string          `sep:"none" placeholder:"HEADING" help:"Leave a column out. May be repeated."`
	EmptyMeansPlatform bool              `help:"Confirm that rows with no org and no resource give their role on the platform."`
	Dates              string            `enum:",dmy,mdy" default:"" placeholder:"dmy|mdy" help:"How to read a date such as 01/02/2030."`
	Timezone           string            `default:"UTC" placeholder:"ZONE" help:"For times that name no zone, such as Europe/Paris. The default is UTC."`
	Encoding           string            `placeholder:"NAME" help:"For a file that is not Unicode, such as windows-1250."`
	Reason             string            `placeholder:"TEXT" help:"Why, for the audit log."`
	Policy             string            `env:"LINTEL_POLICY" placeholder:"PRESET|FILE" help:"The policy to apply if the database has none yet."`
	Database           databaseSettings  `embed:""`
}

func (i *importCommand) read() (*sheet.File, error) {
	zone, err := time.LoadLocation(i.Timezone)
	if err != nil {
		return nil, fmt.Errorf("--timezone %q is not known. Use a name such as Europe/Paris", i.Timezone)
	}
	var data []byte
	if i.File == "-" {
		data, err = io.ReadAll(os.Stdin)
	} else {
		data, err = os.ReadFile(i.File)
	}
	if err != nil {
		return nil, err
	}
	file, err := sheet.Read(data, sheet.Options{
		Encoding: i.Encoding, Dates: sheet.Order(i.Dates), Zone: zone, Columns: i.Column, Ignore: i.IgnoreColumn,
	})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", i.File, err)
	}
	return file, nil
}

func (i *importCommand) Run(ctx context.Context, t terminal) error {
	first, err := appSettings{Policy: i.Policy}.policy()
	if err != nil {
		return err
	}
	file, err := i.read()
	if err != nil {
		return err
	}
	p := &progress{t: t}
	for _, note := range file.Notes {
		p.note("%s", note)
	}
	return i.Database.withLedger(ctx, migrated, func(l *ledger.Ledger) error {
		done, err := bulk.Import(ctx, l, bulk.Job{
			File: file, FirstPolicy: first, DryRun: i.DryRun, EmptyMeansPlatform: i.EmptyMeansPlatform, Reason: i.Reason, Progress: p.report,
		})
		p.clear()
		if err != nil {
			bad, _ := errors.AsType[bulk.BadRows](err)
			for _, problem := range bad {
				p.note("%s", problem)
			}
			return err
		}
		for _, note := range done.Notes {
			p.note("%s", note)
		}
		for _, line := range done.Summary() {
			t.say("%s", line)
		}
		if i.DryRun {
			t.say("This was a dry run: nothing was changed.")
		}
		return nil
	})
}

type exportCommand struct {
	File     string           `arg:"" optional:"" default:"-" help:"Where to write it. The default is standard output."`
	Audit    bool             `help:"Write the audit log, in place of people and grants."`
	Database databaseSettings `embed:""`
}

func (e *exportCommand) Run(ctx context.Context, t terminal) error {
	return e.Database.withLedger(ctx, migrated, func(l *ledger.Ledger) error {
		export := bulk.Export
		if e.Audit {
			export = bulk.ExportAudit
		} else if err := noteServiceAccounts(ctx, l, t); err != nil {
			return err
		}
		if e.File == "-" {
			return export(ctx, l.Store, t.out)
		}
		if old, err := os.Lstat(e.File); err == nil && !old.Mode().IsRegular() {
			return fmt.Errorf("%s is not a plain file. Name one, or redirect standard output", e.File)
		}
		// The file gets its name only once it is whole, so a failed export cannot pass for a complete one.
		file, err := os.CreateTemp(filepath.Dir(e.File), filepath.Base(e.File)+".*.part")
		if err != nil {
			return err
		}
		// Without the byte-order mark, Excel reads UTF-8 as a code page.
		_, err = file.WriteString("\uFEFF")
		if err = errors.Join(err, export(ctx, l.Store, file), file.Sync(), file.Close()); err == nil {
			err = os.Rename(file.Name(), e.File)
		}
		if err != nil {
			return errors.Join(err, os.Remove(file.Name()))
		}
		return nil
	})
}

// noteServiceAccounts says what an export leaves out. An account is of no use without its keys, which cannot be exported.
func noteServiceAccounts(ctx context.Context, l *ledger.Ledger, t terminal) error {
	accounts, err := l.Rights.Queries.ServiceAccountCount(ctx)
	if accounts > 0 {
		t.note("Service accounts are not exported, and there are %d. A backup of the database has them.", accounts)
	}
	return err
}
