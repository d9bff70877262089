package grammar

var ScanAll = scanAll
