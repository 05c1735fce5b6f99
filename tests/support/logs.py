"""Small logs and matrices in the layouts of their programs, with numbers that the tests know."""

THERMO = """\
Per MPI rank memory allocation (min/avg/max) = 3.1 | 3.1 | 3.1 Mbytes
   Step          Temp          Press          c_msd[4]
         0   300            -12.5           0
WARNING: Bond/angle/dihedral extent > half of periodic box length (src/domain.cpp:936)
        50   301.5           8.25           0.5
       100   299             1e+02          1.25
Loop time of 0.5 on 1 procs for 100 steps with 108 atoms

Histogram: 1 0 0 0 0 0 0 0 0 0
  7 8 9 10
"""
LAMMPS = f"LAMMPS (2 Aug 2023)\nunits real # Ångström\ntimestep ${{dt}}\ntimestep 2\nrun 100\n{THERMO}"
LAMMPS_MULTI = "LAMMPS (2 Aug 2023)\nunits metal\nrun 20\n" + "".join(
    f"------------ Step {step:14} ----- CPU =       0.0100 (sec) -------------\n"
    f"TotEng   = {-step - 0.5:14.4f} Temp     = {300 + step:14.4f}\nPress    = {step / 4:14.4f}\n"
    for step in (0, 10, 20)
)
LAMMPS_YAML = """\
LAMMPS (2 Aug 2023)
units metal
run 20
---
keywords: ['Step', 'Temp', 'PotEng', ]
data:
  - [0, 300, -4.5, ]
  - [10, 301, -4.25, ]
...
Loop time of 0.5 on 1 procs for 10 steps with 108 atoms
"""
CHUNKS = """\
# Chunk-averaged data for fix profile and group all
# Timestep Number-of-chunks Total-count
# Chunk Coord1 Ncount vx
100 3 30
  1 0.5 10 0.25
  2 1.5 12 0.5
  3 2.5 8 0.75
200 3 30
  1 0.5 9 1.25
  2 1.5 11 1.5
  3 2.5 10 1.75
"""
NAMD_TITLE = "ETITLE:      TS           BOND           TEMP       PRESSURE\n\n"
AMBER_RULE = f" {'-' * 78}\n\n"
AMBER_START = """
          Amber 22 PMEMD                              2022

 &cntrl
  imin = 0, ntpr = 500,
 /
     nstlim  =      1000, nscm    =      1000, nrespa  =         1
   4.  RESULTS

"""


def namd_row(step, bond, temperature=0.0):
    energies = f"{bond:14.4f} {temperature:14.4f} {-bond:14.4f}"
    return f"PRESSURE: {step} 1 0 0 0 1 0 0 0 1\nENERGY: {step:7} {energies}\n\n"


def amber_step(step, temperature, more=""):
    return (
        f" NSTEP = {step:8}   TIME(PS) = {step * 0.002:11.3f}  TEMP(K) = {temperature:8.2f}  PRESS = -4.5\n"
        f" Etot   = {-temperature:14.4f}  1-4 NB =         2.5000  VOLUME     =     86856.0000\n"
        f"{more} Ewald error estimate:   0.2584E-04\n{AMBER_RULE}"
    )


def amber_summary(step):
    return (
        f"      A V E R A G E S   O V E R     500 S T E P S\n\n{amber_step(step, 777)}"
        f"      R M S  F L U C T U A T I O N S\n\n{amber_step(step, 7)}"
    )


AMBER = (
    f"{AMBER_START}{amber_step(0, 290)}{amber_step(500, 300)}{amber_summary(500)}"
    f"wrapping first mol.:  -57.4  -81.2  0.0\n{amber_step(1000, 313)}{amber_summary(1000)}"
    "|  Elapsed(s) =       1.5 Per Step(ms) =       1.5\n"
)
NAMD = (
    f"Info: NAMD 2.14 for Linux\nInfo: TIMESTEP               2\nTCL: Running for 200 steps\n{NAMD_TITLE}"
    f"{namd_row(0, 1, 300)}{namd_row(100, 2, 301)}{namd_row(200, 3, 305)}WallClock: 1.5  CPUTime: 1.5\n"
)
COLVARS = "# step  d  v\n0 1.5 ( 1.0 , 2.0 , 3.0 )\n10 2.5 ( 4.0 , 5.0 , 6.0 )\n"
SECTIONS = "GENERALIZED BORN:\n" + "".join(
    f"{title} Energy Terms\nFrame #,EEL,TOTAL\n0,{value},1.5\n1,{value + 1},2.5\n2,{value + 2},3.5\n\n"
    for title, value in (("Complex", 10), ("Delta", 20))
)
XPM = """\
/* XPM */
/* title:   "Landscape" */
/* legend:  "G (kJ/mol)" */
/* x-label: "Länge (nm)" */
/* y-label: "Time (ps)" */
/* type:    "Continuous" */
static char *gromacs_xpm[] = {
"3 2   3 2",
"AA c #000000 " /* "0" */,
"BA c #808080 " /* "2.5" */,
"AB c #FFFFFF " /* "5" */,
/* x-axis:  0 1 */
/* x-axis:  2 3 */
/* y-axis:  1000 2000 */
"AABAAB",
"ABABBA"
"""
DISCRETE_XPM = """\
/* XPM */
/* title:   "Secondary structure" */
/* legend:  "" */
/* x-label: "Time (ps)" */
/* y-label: "Residue" */
/* type:    "Discrete" */
static char *gromacs_xpm[] = {
"4 2   3 1",
"   c #FFFFFF " /* "Coil" */,
"E  c #FF0000 " /* "B-Sheet" */,
"H  c #0000FF " /* "A-Helix" */,
/* x-axis:  0 10 20 30 */
/* y-axis:  1 2 */
"  HH",
"E H "
"""
