// The NEON instructions that Go's assembler lacks, as words.
//
// Each is its opcode, with the numbers of its registers in bits 16 to 20 (m),
// 5 to 9 (n) and 0 to 4 (d). The operands are in Go's order, the destination
// last. A suffix gives the lanes: 4S is four of 32 bits, 2D two of 64, and 8H
// eight of 16. Go has FMLA and FMLS, but only for registers given by name, and
// macros can count only with numbers.
#define NEON(opcode, m, n, d) WORD $((opcode) | (m)<<16 | (n)<<5 | (d))

#define FADD4S(m, n, d) NEON(0x4e20d400, m, n, d) // d = n + m
#define FSUB4S(m, n, d) NEON(0x4ea0d400, m, n, d) // d = n − m
#define FABD4S(m, n, d) NEON(0x6ea0d400, m, n, d) // d = |n − m|
#define FMUL4S(m, n, d) NEON(0x6e20dc00, m, n, d) // d = n·m
#define FMLA4S(m, n, d) NEON(0x4e20cc00, m, n, d) // d += n·m, rounded once
#define FMLS4S(m, n, d) NEON(0x4ea0cc00, m, n, d) // d −= n·m, rounded once
#define FMAX4S(m, n, d) NEON(0x4e20f400, m, n, d) // d = max(n, m)
#define FMIN4S(m, n, d) NEON(0x4ea0f400, m, n, d) // d = min(n, m)
#define FMAX2D(m, n, d) NEON(0x4e60f400, m, n, d)
#define FMIN2D(m, n, d) NEON(0x4ee0f400, m, n, d)
#define FABS4S(n, d)    NEON(0x4ea0f800, 0, n, d) // d = |n|

// A comparison fills a lane with ones where it holds, and with zeros elsewhere.
#define FCMEQ4S(m, n, d) NEON(0x4e20e400, m, n, d) // m = n
#define FCMGE4S(m, n, d) NEON(0x6e20e400, m, n, d) // m ≤ n
#define FCMGT4S(m, n, d) NEON(0x6ea0e400, m, n, d) // m < n

// These work across lanes.
#define FADDP4S(m, n, d) NEON(0x6e20d400, m, n, d) // d = the sums of adjacent lanes of n, then of m
#define FMAXV4S(n, d)    NEON(0x6e30f800, 0, n, d) // the first lane of d = the greatest of n

// These convert.
#define SCVTF4S(n, d)  NEON(0x4e21d800, 0, n, d) // int32 to float32
#define FCVTNS4S(n, d) NEON(0x4e21a800, 0, n, d) // float32 to the nearest int32, ties to even
#define FCVTL(n, d)    NEON(0x0e617800, 0, n, d) // the low two float32s to float64
#define FCVTL2(n, d)   NEON(0x4e617800, 0, n, d) // the high two

// These work on signed integers.
#define SMLAL(m, n, d)   NEON(0x0e208000, m, n, d) // d += n·m, for the low eight bytes of each
#define SMLAL2(m, n, d)  NEON(0x4e208000, m, n, d) // the same for the high eight
#define SQADD8H(m, n, d) NEON(0x4e600c00, m, n, d) // d = n + m, saturating
