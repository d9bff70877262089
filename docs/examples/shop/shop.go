// Package shop is a small API of the kind that rules, filters and formulas are
// written over. The manual and the evaluation turn it into a context with
// "guided context --from-go".
package shop

import "strings"

// Money is an amount in cents.
type Money int64

// VATPercent is the rate of value-added tax.
const VATPercent = 19

// FreeShippingFrom is the order total from which shipping costs nothing.
const FreeShippingFrom Money = 5000

// HomeCountry is the code of the country that the shop ships from.
const HomeCountry = "DE"

// Customer is a person with an account.
type Customer struct {
	Name  string
	Email string
	// Age is in years.
	Age int
	// OrderCount is the number of earlier orders.
	OrderCount int
	// Member says whether the customer is in the loyalty club.
	Member bool
}

// Order is one purchase.
type Order struct {
	// Total is the price of all items, before tax and shipping.
	Total Money
	// Country is the two-letter code of the destination.
	Country string
	// Items is the number of items.
	Items int
	// Weight is in kilograms.
	Weight float64
	// Express says whether fast delivery was chosen.
	Express bool
	// Coupon is the coupon code, or empty.
	Coupon string
	// GiftNote is the message for the recipient, or empty.
	GiftNote string
	Customer Customer
}

// IsNew reports whether the customer has never ordered before.
func (c Customer) IsNew() bool {
	return c.OrderCount == 0
}

// Domain is the part of the customer's email address after the @.
func (c Customer) Domain() string {
	_, domain, _ := strings.Cut(c.Email, "@")
	return domain
}

// IsGift reports whether the order carries a gift note.
func (o Order) IsGift() bool {
	return o.GiftNote != ""
}

// HasCoupon reports whether the order carries a coupon code.
func (o Order) HasCoupon() bool {
	return o.Coupon != ""
}

// Euros is the amount in euros.
func (m Money) Euros() float64 {
	return float64(m) / 100
}

// Discount is the price less a percentage.
func Discount(price Money, percent int) Money {
	return price - PercentOf(price, percent)
}

// PercentOf is a percentage of an amount, rounded toward zero.
func PercentOf(amount Money, percent int) Money {
	return amount * Money(percent) / 100
}

// Cheaper is the smaller of two amounts.
func Cheaper(a, b Money) Money {
	return min(a, b)
}

// InEU reports whether a country code is that of a member of the European Union.
func InEU(country string) bool {
	switch country {
	case "AT", "BE", "BG", "CY", "CZ", "DE", "DK", "EE", "ES", "FI", "FR", "GR", "HR", "HU",
		"IE", "IT", "LT", "LU", "LV", "MT", "NL", "PL", "PT", "RO", "SE", "SI", "SK":
		return true
	}
	return false
}

// ShippingCost is the standard charge for delivering an order.
func ShippingCost(o Order) Money {
	switch {
	case o.Country == HomeCountry:
		return 490
	case InEU(o.Country):
		return 990
	default:
		return 1990
	}
}
