package space

import "golang.org/x/sys/cpu"

var vectorized = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// wide has [siftVector] and [offerVector] work in AVX-512, which changes no result.
var wide = cpu.X86.HasAVX512F && cpu.X86.HasAVX512BW //nolint:unused // the assembly reads it
