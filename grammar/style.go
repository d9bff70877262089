package grammar

// Style says where spaces go between lexemes. It never changes what a function is.
type Style int

const (
	// Natural is how people write: fun f(x: Int): Int = -abs(x + 1).
	Natural Style = iota
	// Spaced puts one space between lexemes, as the paper does.
	Spaced
)

// Format spells lexemes. The text of a prefix of the lexemes is a prefix of the text.
func Format(lexemes []string, style Style) string {
	return string(AppendFormat(nil, lexemes, style))
}

// AppendFormat is like [Format], but appends to dst.
func AppendFormat(dst []byte, lexemes []string, style Style) []byte {
	tight, afterOperand := true, false
	for _, lexeme := range lexemes {
		if lexeme == "" {
			continue
		}
		role := spacingRoles[lexeme[0]]
		if len(lexeme) > 1 && (role == prefixOperator || lexeme == "if") {
			role = infix
		}
		joined := role&joinsPrevious != 0 || role == opening && afterOperand
		if !tight && (!joined || style == Spaced) {
			dst = append(dst, ' ')
		}
		if len(lexeme) == 1 {
			dst = append(dst, lexeme[0])
		} else {
			dst = append(dst, lexeme...)
		}
		tight = style == Natural && (role&joinsNext != 0 || role == prefixOperator && !afterOperand)
		afterOperand = role&endsOperand != 0
	}
	return dst
}

type spacingRole uint8

const (
	joinsPrevious spacingRole = 1 << iota
	joinsNext
	endsOperand
	prefixOperator

	infix   spacingRole = 0
	opening             = joinsNext
)

// spacingRoles is indexed by a lexeme's first byte.
var spacingRoles = func() (roles [256]spacingRole) {
	for b := range roles {
		roles[b] = endsOperand
	}
	for _, b := range "+*/%<>=&|{" {
		roles[b] = infix
	}
	roles['('] = opening
	roles[')'] = joinsPrevious | endsOperand
	roles[','], roles[':'] = joinsPrevious, joinsPrevious
	roles['.'] = joinsPrevious | joinsNext
	roles['-'], roles['!'] = prefixOperator, prefixOperator
	return roles
}()
