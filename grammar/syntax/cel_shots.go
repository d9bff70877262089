package syntax

// All shots are model-written.
var celShots, celRepairShots []Shot
