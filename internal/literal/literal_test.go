package literal

import "testing"

func TestStartsAgreesWithTheAutomaton(t *testing.T) {
	for b := range 256 {
		if Starts(byte(b)) != (Start.Next(byte(b)) != None) {
			t.Errorf("they differ on %q", byte(b))
		}
	}
}
