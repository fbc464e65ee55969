package lte

// TBS1A holds the bits of a transport block by I_TBS, for N_PRB of 2 and of 3
// (TS 36.213 table 7.1.7.2.1-1).
var TBS1A = [2][27]int{{
	32, 56, 72, 104, 120, 144, 176, 224, 256, 296, 328, 376, 440, 488, 552, 600,
	632, 696, 776, 840, 904, 1000, 1064, 1128, 1192, 1256, 1480,
}, {
	56, 88, 144, 176, 208, 224, 256, 328, 392, 456, 504, 584, 680, 744, 840, 904,
	968, 1064, 1160, 1288, 1384, 1480, 1608, 1736, 1800, 1864, 2216,
}}

// TBS1C holds the bits of a transport block by DCI 1C's index (TS 36.213 table 7.1.7.2.3-1).
var TBS1C = [32]int{
	40, 56, 72, 120, 136, 144, 176, 208, 224, 256, 280, 296, 328, 336, 392, 488,
	552, 600, 632, 696, 776, 840, 904, 1000, 1064, 1128, 1224, 1288, 1384, 1480, 1608, 1736,
}

// MaxTBS is the most bits in a broadcast transport block.
const MaxTBS = 2216
