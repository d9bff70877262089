// NEON: a mask word covers eight vectors of 4 logits, which is one 128-byte
// cache line of Apple silicon. The logits are in V0-V7, the broadcast word in
// V8, and V16-V23 hold each lane's bit to test it with. Every loop needs words > 0.

#include "textflag.h"

// Go's assembler lacks these instructions on four float32 lanes. The arguments
// are register numbers in Go's order, the destination last: d = n op m.
#define VECTOR(opcode, m, n, d) WORD $(opcode | (m)<<16 | (n)<<5 | (d))
#define FADD4(m, n, d)  VECTOR(0x4e20d400, m, n, d)
#define FADDP4(m, n, d) VECTOR(0x6e20d400, m, n, d)
#define FSUB4(m, n, d)  VECTOR(0x4ea0d400, m, n, d)
#define FMUL4(m, n, d)  VECTOR(0x6e20dc00, m, n, d)
#define FMAX4(m, n, d)  VECTOR(0x4e20f400, m, n, d)
#define FCMGE4(m, n, d) VECTOR(0x6e20e400, m, n, d)
#define FRINTN4(n, d)   VECTOR(0x4e218800, 0, n, d)
#define FCVTNS4(n, d)   VECTOR(0x4e21a800, 0, n, d)
#define FMAXV4(n, d)    VECTOR(0x6e30f800, 0, n, d)

#define LOAD_LANE_BITS \
	VMOVQ $0x0000000200000001, $0x0000000800000004, V16; \
	VSHL  $4, V16.S4, V17.S4;  \
	VSHL  $8, V16.S4, V18.S4;  \
	VSHL  $12, V16.S4, V19.S4; \
	VSHL  $16, V16.S4, V20.S4; \
	VSHL  $20, V16.S4, V21.S4; \
	VSHL  $24, V16.S4, V22.S4; \
	VSHL  $28, V16.S4, V23.S4

#define LOAD_NEGATIVE_INFINITY \
	MOVWU ·negativeInfinity(SB), R4; \
	VDUP  R4, V15.S4

#define LOAD_LINE(from) \
	FLDPQ 0(from), (F0, F1);  \
	FLDPQ 32(from), (F2, F3); \
	FLDPQ 64(from), (F4, F5); \
	FLDPQ 96(from), (F6, F7)

#define STORE_LINE(to) \
	FSTPQ (F0, F1), 0(to);  \
	FSTPQ (F2, F3), 32(to); \
	FSTPQ (F4, F5), 64(to); \
	FSTPQ (F6, F7), 96(to)

// EACH_VECTOR calls step with a vector's number, its name and its lane bits.
#define EACH_VECTOR(step) \
	step(0, V0, V16); step(1, V1, V17); step(2, V2, V18); step(3, V3, V19); \
	step(4, V4, V20); step(5, V5, V21); step(6, V6, V22); step(7, V7, V23)

#define APPLY(i, x, bits) \
	VCMTST bits.S4, V8.S4, V9.S4; \
	VBIF   V9.B16, V15.B16, x.B16

// func applyNEON(logits *float32, mask *uint32, words int)
TEXT ·applyNEON(SB), NOSPLIT, $0-24
	MOVD logits+0(FP), R0
	MOVD mask+8(FP), R1
	MOVD words+16(FP), R2
	LOAD_LANE_BITS
	LOAD_NEGATIVE_INFINITY

word:
	VLD1R.P 4(R1), [V8.S4]
	LOAD_LINE(R0)
	EACH_VECTOR(APPLY)
	STORE_LINE(R0)
	ADD  $128, R0
	SUBS $1, R2
	BNE  word
	RET

// A NaN is not >= itself, so it is banned with the rest.
#define BAN_WITH_NAN(i, x, bits) \
	VCMTST bits.S4, V8.S4, V9.S4;   \
	FCMGE4(i, i, 10);               \
	VAND   V10.B16, V9.B16, V9.B16; \
	VBIF   V9.B16, V15.B16, x.B16

// FOLD_LINE combines V0-V7 pairwise, and then into V14.
#define FOLD_LINE(op) \
	op(1, 0, 0); op(3, 2, 2); op(5, 4, 4); op(7, 6, 6); \
	op(2, 0, 0); op(6, 4, 4); op(4, 0, 0); op(0, 14, 14)

// func maximumNEON(logits *float32, mask *uint32, words int) float32
TEXT ·maximumNEON(SB), NOSPLIT, $0-28
	MOVD logits+0(FP), R0
	MOVD mask+8(FP), R1
	MOVD words+16(FP), R2
	LOAD_LANE_BITS
	LOAD_NEGATIVE_INFINITY
	VMOV V15.B16, V14.B16

word:
	MOVWU.P 4(R1), R4
	CBZ  R4, next
	VDUP R4, V8.S4
	LOAD_LINE(R0)
	EACH_VECTOR(BAN_WITH_NAN)
	FOLD_LINE(FMAX4)

next:
	ADD  $128, R0
	SUBS $1, R2
	BNE  word
	FMAXV4(14, 0)
	FMOVS F0, ret+24(FP)
	RET

// HORNER sets to = coefficient + from*f.
#define HORNER(coefficient, f, from, to) \
	VMOV  coefficient.B16, to.B16; \
	VFMLA f.S4, from.S4, to.S4

// WEIGH computes 2^y as 2^n * 2^f, with n = round(y): the series (V25-V31) gives
// 2^f, and n is added to its exponent bits. V9 marks the allowed lanes where
// y >= leastExponent (V24), which a NaN fails.
#define WEIGH(i, x, bits) \
	FSUB4(15, i, i);                \
	FMUL4(13, i, i);                \
	VCMTST bits.S4, V8.S4, V9.S4;   \
	FCMGE4(24, i, 10);              \
	VAND   V10.B16, V9.B16, V9.B16; \
	FRINTN4(i, 10);                 \
	FSUB4(10, i, i);                \
	HORNER(V26, x, V25, V11);       \
	HORNER(V27, x, V11, V12);       \
	HORNER(V28, x, V12, V11);       \
	HORNER(V29, x, V11, V12);       \
	HORNER(V30, x, V12, V11);       \
	HORNER(V31, x, V11, V12);       \
	FCVTNS4(10, 10);                \
	VSHL   $23, V10.S4, V10.S4;     \
	VADD   V10.S4, V12.S4, V12.S4;  \
	VAND   V9.B16, V12.B16, x.B16

// func weighNEON(dst, logits *float32, mask *uint32, words int, top, slope float32) float32
TEXT ·weighNEON(SB), NOSPLIT, $0-44
	MOVD dst+0(FP), R3
	MOVD logits+8(FP), R0
	MOVD mask+16(FP), R1
	MOVD words+24(FP), R2
	LOAD_LANE_BITS
	FMOVS top+32(FP), F15
	VDUP  V15.S[0], V15.S4
	FMOVS slope+36(FP), F13
	VDUP  V13.S[0], V13.S4
	MOVD  $·powerSeries(SB), R4
	VLD4R.P 16(R4), [V24.S4, V25.S4, V26.S4, V27.S4]
	VLD4R (R4), [V28.S4, V29.S4, V30.S4, V31.S4]
	VEOR  V14.B16, V14.B16, V14.B16

word:
	MOVWU.P 4(R1), R4
	VDUP  R4, V8.S4
	CBNZ  R4, some
	FSTPQ (F8, F8), 0(R3)
	FSTPQ (F8, F8), 32(R3)
	FSTPQ (F8, F8), 64(R3)
	FSTPQ (F8, F8), 96(R3)
	B     next

some:
	LOAD_LINE(R0)
	EACH_VECTOR(WEIGH)
	STORE_LINE(R3)
	FOLD_LINE(FADD4)

next:
	ADD  $128, R0
	ADD  $128, R3
	SUBS $1, R2
	BNE  word
	FADDP4(14, 14, 14)
	FADDP4(14, 14, 14)
	FMOVS F14, ret+40(FP)
	RET

#define SCALE(i, x, bits) FMUL4(8, i, i)

// func scaleNEON(values *float32, words int, factor float32)
TEXT ·scaleNEON(SB), NOSPLIT, $0-20
	MOVD  values+0(FP), R0
	MOVD  words+8(FP), R2
	FMOVS factor+16(FP), F8
	VDUP  V8.S[0], V8.S4

word:
	LOAD_LINE(R0)
	EACH_VECTOR(SCALE)
	STORE_LINE(R0)
	ADD  $128, R0
	SUBS $1, R2
	BNE  word
	RET
