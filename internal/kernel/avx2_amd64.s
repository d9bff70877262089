// AVX2: a mask word covers four vectors of 8 logits. The word is broadcast and
// each lane shifts its own bit into the sign, which is what a blend looks at.
// Every loop needs words > 0.

#include "textflag.h"

DATA laneShifts<>+0(SB)/8, $0x18191a1b1c1d1e1f
DATA laneShifts<>+8(SB)/8, $0x1011121314151617
DATA laneShifts<>+16(SB)/8, $0x08090a0b0c0d0e0f
DATA laneShifts<>+24(SB)/8, $0x0001020304050607
GLOBL laneShifts<>(SB), RODATA|NOPTR, $32

#define LOAD_SHIFTS \
	VPMOVZXBD laneShifts<>+0(SB), Y12;  \
	VPMOVZXBD laneShifts<>+8(SB), Y13;  \
	VPMOVZXBD laneShifts<>+16(SB), Y14; \
	VPMOVZXBD laneShifts<>+24(SB), Y15

// MASKED leaves 8 logits in Y1, with -Inf (Y11) where the word (Y0) bans them.
#define MASKED(offset, shifts) \
	VPSLLVD   shifts, Y0, Y1; \
	VBLENDVPS Y1, offset(SI), Y11, Y1

// REDUCE folds the lanes of Y4 into its first.
#define REDUCE(op) \
	VEXTRACTF128 $1, Y4, X1;    \
	op           X1, X4, X4;    \
	VPERMILPS    $0x4e, X4, X1; \
	op           X1, X4, X4;    \
	VPERMILPS    $0xb1, X4, X1; \
	op           X1, X4, X4

#define APPLY(offset, shifts) \
	MASKED(offset, shifts); \
	VMOVUPS Y1, offset(SI)

// func applyAVX2(logits *float32, mask *uint32, words int)
// It leaves alone the logits of a word that allows all, as half do inside a string.
TEXT ·applyAVX2(SB), NOSPLIT, $0-24
	MOVQ logits+0(FP), SI
	MOVQ mask+8(FP), BX
	MOVQ words+16(FP), CX
	LOAD_SHIFTS
	VBROADCASTSS ·negativeInfinity(SB), Y11

word:
	CMPL (BX), $-1
	JEQ  next
	VPBROADCASTD (BX), Y0
	APPLY(0, Y12)
	APPLY(32, Y13)
	APPLY(64, Y14)
	APPLY(96, Y15)

next:
	ADDQ $4, BX
	ADDQ $128, SI
	DECQ CX
	JNZ  word
	VZEROUPPER
	RET

// Given a NaN, VMAXPS returns the operand written first: the running maximum.
#define MAXIMUM(offset, shifts, top) \
	MASKED(offset, shifts); \
	VMAXPS top, Y1, top

// func maximumAVX2(logits *float32, mask *uint32, words int) float32
TEXT ·maximumAVX2(SB), NOSPLIT, $0-28
	MOVQ logits+0(FP), SI
	MOVQ mask+8(FP), BX
	MOVQ words+16(FP), CX
	LOAD_SHIFTS
	VBROADCASTSS ·negativeInfinity(SB), Y11
	VMOVAPS Y11, Y4
	VMOVAPS Y11, Y5

word:
	CMPL (BX), $0
	JEQ  next
	VPBROADCASTD (BX), Y0
	MAXIMUM(0, Y12, Y4)
	MAXIMUM(32, Y13, Y5)
	MAXIMUM(64, Y14, Y4)
	MAXIMUM(96, Y15, Y5)

next:
	ADDQ $4, BX
	ADDQ $128, SI
	DECQ CX
	JNZ  word
	VMAXPS Y5, Y4, Y4
	REDUCE(VMAXPS)
	VZEROUPPER
	MOVSS X4, ret+24(FP)
	RET

#define HORNER(index) \
	VBROADCASTSS ·powerSeries+4*index(SB), Y6; \
	VFMADD213PS  Y6, Y1, Y3

// WEIGH computes 2^y as 2^n * 2^f, with n = round(y): the series gives 2^f, and
// n is added to its exponent bits. Y5 marks the lanes where y >= leastExponent,
// which those that are banned or NaN fail.
#define WEIGH(offset, shifts) \
	MASKED(offset, shifts);        \
	VSUBPS    Y10, Y1, Y1;         \
	VMULPS    Y9, Y1, Y1;          \
	VCMPPS    $0x1d, Y8, Y1, Y5;   \
	VROUNDPS  $0, Y1, Y2;          \
	VSUBPS    Y2, Y1, Y1;          \
	VMOVAPS   Y7, Y3;              \
	HORNER(2); HORNER(3); HORNER(4); HORNER(5); HORNER(6); HORNER(7); \
	VCVTPS2DQ Y2, Y2;              \
	VPSLLD    $23, Y2, Y2;         \
	VPADDD    Y2, Y3, Y3;          \
	VANDPS    Y5, Y3, Y3;          \
	VMOVUPS   Y3, offset(DI);      \
	VADDPS    Y3, Y4, Y4

// func weighAVX2(dst, logits *float32, mask *uint32, words int, top, slope float32) float32
TEXT ·weighAVX2(SB), NOSPLIT, $0-44
	MOVQ dst+0(FP), DI
	MOVQ logits+8(FP), SI
	MOVQ mask+16(FP), BX
	MOVQ words+24(FP), CX
	LOAD_SHIFTS
	VBROADCASTSS ·negativeInfinity(SB), Y11
	VBROADCASTSS top+32(FP), Y10
	VBROADCASTSS slope+36(FP), Y9
	VBROADCASTSS ·powerSeries+0(SB), Y8
	VBROADCASTSS ·powerSeries+4(SB), Y7
	VXORPS Y4, Y4, Y4

word:
	VPBROADCASTD (BX), Y0
	CMPL (BX), $0
	JNE  some
	VMOVUPS Y0, 0(DI)
	VMOVUPS Y0, 32(DI)
	VMOVUPS Y0, 64(DI)
	VMOVUPS Y0, 96(DI)
	JMP  next

some:
	WEIGH(0, Y12)
	WEIGH(32, Y13)
	WEIGH(64, Y14)
	WEIGH(96, Y15)

next:
	ADDQ $4, BX
	ADDQ $128, SI
	ADDQ $128, DI
	DECQ CX
	JNZ  word
	REDUCE(VADDPS)
	VZEROUPPER
	MOVSS X4, ret+40(FP)
	RET

#define SCALE(offset) \
	VMULPS  offset(SI), Y0, Y1; \
	VMOVUPS Y1, offset(SI)

// func scaleAVX2(values *float32, words int, factor float32)
TEXT ·scaleAVX2(SB), NOSPLIT, $0-20
	MOVQ values+0(FP), SI
	MOVQ words+8(FP), CX
	VBROADCASTSS factor+16(FP), Y0

word:
	SCALE(0)
	SCALE(32)
	SCALE(64)
	SCALE(96)
	ADDQ $128, SI
	DECQ CX
	JNZ  word
	VZEROUPPER
	RET
