package sheet

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lintel-authz/lintel/internal/fault"
)

// Order says how to read a date such as 01/02/2030.
type Order string

// The orders.
const (
	DayFirst   Order = "dmy"
	MonthFirst Order = "mdy"
)

// Time is how a time is written.
func Time(t time.Time) string { return t.UTC().Format(time.RFC3339Nano) }

var (
	// clockPart splits off the time of day, AM or PM, and the zone.
	clockPart = regexp.MustCompile(`^(.*?)(?:T|,? (?:AT )?)(\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?) ?([AP]M)? ?(?:Z|UTC|GMT)?([+-]\d\d(?::?\d\d)?)?(?: UTC)?$`)
	dateWord  = regexp.MustCompile(`\d+|\pL+`)
	dateNoise = regexp.MustCompile(`^(?:ST|ND|RD|TH|OF|[年月日년월일]|Г|(?:MON|TUES?|WED(?:NES)?|THU(?:RS)?|FRI|SAT(?:UR)?|SUN)(?:DAY)?)$`)
	// yearFirst is a date that may also be ISO's, with its century left off.
	yearFirst = regexp.MustCompile(`^\d\d-(?:0[1-9]|1[0-2])-(?:[0-2]\d|3[01])\b`)

	plainDates = []string{"2006 1 2", "20060102", "2 Jan 2006", "2 January 2006", "Jan 2 2006", "January 2 2006", "2006 Jan 2", "2 Jan 06", "Jan 2 06"}
	datesIn    = map[Order][]string{DayFirst: {"2 1 2006", "2 1 06"}, MonthFirst: {"1 2 2006", "1 2 06"}}
)

// The serial numbers that are read as dates: those of the years 2000 to 2099. Any other may be a year, a count of days or of seconds.
const firstSerial, lastSerial = 36526, 73050

var serialForm = regexp.MustCompile(`^\d{5}(?:[.,]\d+)?$`)

// parseSerial reads a date as spreadsheets store it: the days since 30 December 1899, with the time of day as a fraction.
func parseSerial(text string, zone *time.Location) (time.Time, bool) {
	if !serialForm.MatchString(text) {
		return time.Time{}, false
	}
	serial, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	days, fraction := math.Modf(serial)
	if err != nil || days < firstSerial || days > lastSerial {
		return time.Time{}, false
	}
	seconds := math.Round(fraction * 24 * 60 * 60)
	return time.Date(1899, time.December, 30+int(days), 0, 0, int(seconds), 0, zone), true
}

// parseTime reads a date with or without a time of day. A date alone is the start of that day.
func parseTime(text string, order Order, zone *time.Location) (time.Time, bool) {
	if t, err := time.Parse(time.RFC3339, text); err == nil {
		return t, true
	}
	if t, ok := parseSerial(text, zone); ok {
		return t, true
	}
	date, clock, clockLayout := strings.ToUpper(strings.Join(strings.Fields(text), " ")), "", ""
	if m := clockPart.FindStringSubmatch(date); m != nil {
		clock, clockLayout = " "+m[2]+m[3], " 15:04"
		if m[3] != "" {
			clockLayout = " 3:04"
		}
		if strings.Count(m[2], ":") == 2 {
			clockLayout += ":05"
		}
		if m[3] != "" {
			clockLayout += "PM"
		}
		if offset := strings.ReplaceAll(m[4], ":", ""); offset != "" {
			clock, clockLayout = clock+" "+(offset + "00")[:5], clockLayout+" -0700"
		} else if strings.HasSuffix(date, "Z") || strings.HasSuffix(date, "UTC") || strings.HasSuffix(date, "GMT") {
			zone = time.UTC
		}
		date = m[1]
	}
	date = strings.Replace(strings.Join(slices.DeleteFunc(dateWord.FindAllString(date, -1), dateNoise.MatchString), " "), "SEPT ", "SEP ", 1)
	for _, layout := range slices.Concat(plainDates, datesIn[order]) {
		if t, err := time.ParseInLocation(layout+clockLayout, date+clock, zone); err == nil {
			if !strings.Contains(layout, "2006") && t.Year() < 2000 {
				t = t.AddDate(100, 0, 0)
			}
			return t, true
		}
	}
	return time.Time{}, false
}

// readTimes gives the rows their ends, by line. Day or month first is the option's to say, or else the file's own dates'.
func (f *File) readTimes(ends map[int]string, o Options) {
	type reading struct {
		at time.Time
		ok bool
	}
	zone, readings, shown := cmp.Or(o.Zone, time.UTC), map[string][2]reading{}, map[Order]bool{}
	for _, text := range ends {
		if _, seen := readings[text]; !seen {
			var day, month reading
			day.at, day.ok = parseTime(text, DayFirst, zone)
			month.at, month.ok = parseTime(text, MonthFirst, zone)
			readings[text] = [2]reading{day, month}
			if day.ok != month.ok && !yearFirst.MatchString(text) {
				shown[DayFirst], shown[MonthFirst] = shown[DayFirst] || day.ok, shown[MonthFirst] || month.ok
			}
		}
	}
	order := o.Dates
	if order == "" && shown[DayFirst] != shown[MonthFirst] {
		if order = MonthFirst; shown[DayFirst] {
			order = DayFirst
		}
	}
	good, serialNoted := f.Rows[:0], false
	for _, row := range f.Rows {
		if text, has := ends[row.Line]; has {
			day, month := readings[text][0], readings[text][1]
			chosen := day
			if order == MonthFirst || order == "" && !day.ok {
				chosen = month
			}
			var cause string
			switch {
			case o.Dates == "" && yearFirst.MatchString(text):
				cause = "may have its year first or last. Write the year in full, or if it is last, give --dates dmy or --dates mdy"
			case order == "" && day.ok && month.ok && !day.at.Equal(month.at):
				cause = fmt.Sprintf("may be %s or %s. Say which with --dates dmy or --dates mdy", day.at.Format("2 January"), month.at.Format("2 January"))
			case !chosen.ok && (day.ok || month.ok):
				cause = "is not in the order that --dates names"
			case !chosen.ok || chosen.at.UTC().Year() > 9999:
				cause = "is not a date. Write it as 2030-12-31 or 2030-12-31T17:00:00Z"
			}
			if cause != "" {
				f.problem(row.Line, "expires_at %s %s.", fault.Quote(text), cause)
				continue
			}
			if !serialNoted && serialForm.MatchString(text) {
				serialNoted = true
				f.note("Numbers in expires_at were read as a spreadsheet's dates: %s on line %d is %s.", text, row.Line, Time(chosen.at))
			}
			// Postgres keeps microseconds, and a second run must find the time that it wrote.
			row.ExpiresAt = new(chosen.at.UTC().Truncate(time.Microsecond))
		}
		good = append(good, row)
	}
	f.Rows = good
}
