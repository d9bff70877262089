package syntax

// All shots are model-written. A prompt calls self by the name of the user's own variable.
const celShotContext = `version 2
syntax cel
use standard

type Gate { locked: Bool, code: Str? }
type Bed { crop: Str, rows: Int, label: Str?, seeds: List<Str> }
type Garden {
  title: Str,
  season: Str @enum("Spring", "Summer", "Winter"),
  minDepth: Int,
  maxDepth: Int,
  heater: Str?,
  fence: Int?,
  gate: Gate,
  beds: List<Bed>,
  tools: List<Str>,
  notes: Map<Str, Str>,
}
val self: Garden
`

// A small model copies the last shot most, so that is the plainest.
var celShots = []Shot{
	{"fence must be greater than 2", "!has(self.fence) || self.fence > 2"},
	{"title must start with 'my-' and must not contain '..'", "self.title.startsWith('my-') && !self.title.contains('..')"},
	{"at most 8 tools are allowed", "size(self.tools) <= 8"},
	{"every bed must have between 1 and 20 rows", "self.beds.all(b, b.rows >= 1 && b.rows <= 20)"},
	{"season must be Spring or Summer", "self.season in ['Spring', 'Summer']"},
	{"heater is required when season is Winter", "self.season == 'Winter' ? has(self.heater) : true"},
	{"some bed has the crop 'leek'", "self.beds.exists(b, b.crop == 'leek')"},
	{"notes must have the key 'soil'", "'soil' in self.notes"},
	{"bed crops must be unique", "self.beds.all(b, self.beds.exists_one(c, c.crop == b.crop))"},
	{"minDepth must not exceed maxDepth", "self.minDepth <= self.maxDepth"},
}

var celRepairShots = []Shot{
	{"self.titel.startswith('my-')", "self.title.startsWith('my-')"},
	{"len(self.tools) <= 8 and self.gate.locked", "size(self.tools) <= 8 && self.gate.locked"},
	{"self.beds.every(b, b.rows > '0')", "self.beds.all(b, b.rows > 0)"},
}
