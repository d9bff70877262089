// The English that rules are written in.

package rule

import (
	"strings"
	"time"
)

// A concept is something that a sentence can say in a fixed phrase.
type concept uint8

const (
	atLeast concept = iota
	atMost
	moreThan
	lessThan
	equal
	unequal
	between
	positive
	negative
	even
	odd
	multiple
	member
	containment
	empty
	present
	absent
	isOn
	lowerCase
	upperCase
	unique
	duplicate
	unchanged
	changed
	increase
	decrease

	size
	total
	plus
	minus
	times
	twice
	first
	last

	negation
	denial // a negation that follows what it denies, as in "tls is disabled"
	every
	some
	having
	and
	or
	condition
	onlyIf
	unless
	requires
	together
	exactlyOne
	atMostOne
	relative
	concepts
)

// phrases has, for each concept, what a rule gains by expressing it, and its phrases. Their words are compared by stem.
var phrases = [concepts]struct {
	weight float64
	list   string
}{
	atLeast: {3, "at least, or more, or higher, or above, or greater, or longer, or older, or later, no less than, no fewer than, no shorter than, " +
		"greater than or equal to, minimum of, >="},
	atMost: {3, "at most, or less, or fewer, or lower, or below, or shorter, or younger, or earlier, no more than, no longer than, no greater than, " +
		"less than or equal to, up to, limited to, capped at, maximum of, within, <="},
	moreThan:    {3, "more than, greater than, longer than, larger than, higher than, bigger than, older than, later than, exceed, above, over, after, >"},
	lessThan:    {3, "less than, fewer than, shorter than, smaller than, lower than, younger than, earlier than, cheaper than, below, under, before, <"},
	equal:       {2, "exactly, equal, equal to, same, same as, as many, match, ==, ="},
	unequal:     {3, "differ, different, other than, !="},
	between:     {3, "between, range, from, within"},
	positive:    {5, "positive"},
	negative:    {5, "negative"},
	even:        {5, "even"},
	odd:         {5, "odd"},
	multiple:    {4, "multiple of, divisible"},
	member:      {2, "in, one of, among, listed in, appear in, either, subset of"},
	containment: {2, "contain, include, has, have, key"},
	empty:       {5, "empty, blank"},
	present:     {3, "set, present, specified, specify, given, provided, defined, required, configured, exist, mandatory, allowed, used, non nil"},
	absent:      {4, "unset, absent, missing, omitted, nil, null, forbidden"},
	isOn:        {2, "true, on, enabled"},
	lowerCase:   {5, "lowercase, lower case"},
	upperCase:   {5, "uppercase, upper case"},
	unique:      {6, "unique, distinct, different"},
	duplicate:   {6, "duplicate, repeat, twice, no two, share"},
	unchanged:   {6, "immutable, unchanged, stay same, remain same"},
	changed:     {5, "change, modified, updated"},
	increase:    {5, "increase, grow, go up"},
	decrease:    {5, "decrease, shrink, go down, reduced, lowered"},

	size:  {2, "length, long, size, number of, count, how many, as many, character, char, letter, entry, element, item"},
	total: {4, "total, sum, add up, altogether, combined"},
	plus:  {3, "plus, +, sum, total, combined"},
	minus: {3, "minus, -"},
	times: {3, "times, *, multiplied, product"},
	twice: {4, "twice, double"},
	first: {4, "first, start, begin"},
	last:  {4, "last, final, end"},

	negation:   {4, "not, no, never, non, without, neither, nor, none, nobody, nothing, reject, forbid, disallow, deny, no two"},
	denial:     {4, "false, off, disabled, forbidden, prohibited, disallowed, not allowed, not permitted, rejected, invalid"},
	every:      {3, "every, all, each, only"},
	some:       {3, "some, any, at least one of, there is, there are, exist"},
	having:     {0.5, "has, have, contain, include, with, there"},
	and:        {3, "and, but, both"},
	or:         {3, "or, either, at least one of"},
	condition:  {4, "if, when, whenever, in case"},
	onlyIf:     {4, "only if, only when, only for, only with"},
	unless:     {4, "unless, except"},
	requires:   {3, "require, need, imply"},
	together:   {6, "together, if and only if, iff, both or neither, exactly when"},
	exactlyOne: {6, "exactly one of, but not both, only one of"},
	atMostOne:  {6, "mutually exclusive, at most one of, only one of, not both, not be both, not have both, not set both"},
	relative:   {0, "with, whose, that, which, where, for, having"},
}

// articles are dropped from a sentence, and fillers stand for no name and no value.
var (
	articles = strings.Fields("a an the")
	fillers  = strings.Fields(`is are be been was must should shall may can could will would do does it its they their them this these
		of to as at by then than whether also always get with has have valid`)
)

// synonyms give the stem that a word shares with the names of functions.
var synonyms = map[string]string{
	"begin": "start", "beginn": "start", "prefix": "start", "suffix": "end", "includ": "contain", "mention": "contain",
	"regex": "match", "pattern": "match", "disabl": "enabl",
	"fewest": "min", "lowest": "min", "smallest": "min", "most": "max", "highest": "max", "largest": "max",
}

var numberWords = strings.Fields("zero one two three four five six seven eight nine ten eleven twelve")

// characters are keyed by stem.
var characters = map[string]string{
	"spac": " ", "whitespac": " ", "slash": "/", "dot": ".", "comma": ",", "colon": ":", "hyphen": "-", "dash": "-",
	"underscor": "_", "wildcard": "*", "asterisk": "*", "newlin": "\n",
}

// units are keyed by stem.
var units = map[string]time.Duration{
	"millisecond": time.Millisecond, "second": time.Second, "minut": time.Minute, "hour": time.Hour, "dai": 24 * time.Hour, "week": 7 * 24 * time.Hour,
}
