"""Short runs of the example systems, and the analysis tools of GROMACS that write xvg from them."""

import math
import re

from eigenscope_resources import EXAMPLES
from eigenscope_resources.examples.simulations import PEPTIDE_DYNAMICS, WATER_DYNAMICS, Gromacs

_FREQUENT = {
    "nsteps": 400,
    **dict.fromkeys(("nstxout", "nstvout", "nstfout", "nstenergy", "nstcalcenergy"), 4),
}
_PULL = {"ngroups": 2, "ncoords": 1, "group1-name": "first", "group2-name": "last", "coord1-groups": "1 2"}
_PULLED = {"pull": "yes", "pull-nstxout": 2, "pull-nstfout": 2} | {f"pull-{k}": v for k, v in _PULL.items()}
_UMBRELLA = _PULLED | {"pull-coord1-k": 2000, "pull-coord1-start": "yes"}
_AWH = _PULLED | {"pull-coord1-type": "external-potential", "pull-coord1-potential-provider": "awh"}
_AWH |= {
    "awh": "yes",
    "awh-nstout": 400,
    "awh1-ndim": 1,
    "awh1-dim1-coord-index": 1,
    "awh1-dim1-start": 1,
    "awh1-dim1-end": 2,
}
_AWH |= {"awh1-dim1-force-constant": 2000, "awh1-dim1-diffusion": 1e-4}
_ALCHEMY = {"free-energy": "yes", "couple-moltype": "Protein", "couple-lambda1": "vdw", "nstdhdl": 4}
_ALCHEMY |= {"couple-intramol": "yes", "fep-lambdas": "0 0.1"}

# A command, its answers after "<", and after ">" the files that it names itself. What a flag writes is marked
# on it, by the tool's manual page: a (s)eries, an (a)ngle, a (c)urve, or (u)nlabelled and so a guess.
TOOLS = """
rms {P} -o=s -mir=s -dist=c -m < 4 4
rmsdist {P} -o=s < 3
rmsf {P} -o=c -od=c -q peptide.pdb < 3
rmsf {P} -res -o=c < 1
gyrate {P} -o=s < 1
gyrate {P} -moi -o=s -acf=c < 1
distance {P} -n atoms.ndx -select 1 -oav=s -oall=s -oxyz=s -oh=c -oallstat=c
gangle {P} -n atoms.ndx -g1 dihedral -group1 3 -oav=a -oall=a -oh=c
angle -f peptide.trr -n atoms.ndx -od=c -ov=a -all < 2
angle -f peptide.trr -n atoms.ndx -type dihedral -od=c -ov=a -ot=s -oc=c < 3
angle -f peptide.trr -n atoms.ndx -type ryckaert-bellemans -ov=a -of=s < 3
chi {P} -phi -psi -omega -all -o=c -jc=c -ot=s -rt=c -corr=c > phiALA4=a omegaALA4=a histo-phiALA=c
rama {P} -o=c
hbond {W} -nthreads 1 -e 0.2 -num=s -ac=c -life=c -dan=s -nhbdist=s < 0 0
hbond {P} -nthreads 1 -nomerge -dist=c -ang=c < 1 1
hbond {P} -nthreads 1 -hx=s < 1 1
mindist {P} -n atoms.ndx -od=s -on=s -or=c < 4 5
mindist {P} -pi -od=s < 1
pairdist {P} -ref 3 -sel 4 -o=s
sasa {P} -dt 0.04 -surface 1 -o=s -odg=s -or=c -oa=c -tv=s
rdf {W} -ref 0 -sel 0 -dt 0.2 -o=c -cn=c
msd -s peptide.tpr -f run1.xtc -e 200 -sel 3 -o=c
msd -s peptide.tpr -f run1.xtc -e 200 -sel 1 -mol=c
density {W} -o=c < 0
potential {W} -n water.ndx -o=c -oc=c -of=c < 2
dipoles {W} -corr total -o=s -eps=s -a=s -d=c -c=c -adip=s -slab=c < 0
dipoles {W} -dt 0.2 -g=c -cos=s < 0
traj {P} -com -ox=s -ov=s -of=s -ob=s -ot=s -ekt=s -ekr=s -vd=c < 1
traj {P} -av=c -af=c < 3
trajectory {P} -select 3 -ox=s
principal {P} -a1=s -a2=s -a3=s -om=s < 1
polystat {P} -o=s -v=s -p=s -i=c < 4
rotacf {P} -n atoms.ndx -d -o=c < 1
rotmat {P} -o=s < 4
velacc {P} -n groups.ndx -o=c -os=c < 1
cluster {P} -method gromos -cutoff 0.02 -dist=c -sz=c -clid=s -ntr=c < 4 4
cluster {P} -method diagonalization -ev=c < 4
clustsize {W} -n water.ndx -dt 0.08 -cut 0.28 -nc=s -mc=s -ac=s -hc=c -temp=s < 0
helix {P} -n groups.ndx < 1 > radius=s twist=a phi=a psi=a len-ahx=s rise=s rms-ahx=s helicity=c
helixorient {P} -n groups.ndx -orise=u -oradius=u -otwist=u -obending=u -otilt=a -orot=a < 3
bundle {P} -n atoms.ndx -na 2 -ol=s -od=s -oz=s -ot=a -otr=a -otl=a < 4 5
saltbr {P} -t 100 > plus-min=s
select {P} -select 3 -os=s -oc=s -om=s -of=c -olt=c
sorient {W} -n water.ndx -o=c -no=c -ro=c -co=c -rc=c -rmin 0.15 -pbc < 1 2
spol {W} -n water.ndx -o=c < 1 2
h2order {W} -n water.ndx -sl 5 -o=c < 2
order {P} -n chain.ndx -o=c -od=c
vanhove {W} -or=c -ot=c -rt 0.1 -fr 10 < 0
tcaf {W} -ot=c -oa=c -o=c -of=c -oc=c -ov=c < 0
current {W} -o=s -md=s -mj=s -dsp=c -caf=c -mc=c < 0
dielectric -f decay.xvg -ffn exp -efit 50 -tail 60 -d=c -o=c -c=c
dos {P} -n groups.ndx -vacf=c -mvacf=c -dos=c < 1
freevolume {W} -dt 0.04 -ninsert 10 -select 0 -o=s
saxs {P} -dt 0.4 -endq 5 -sq=c < 3
sans {P} -dt 0.4 -pr=c -sq=c < 3
sham -f rms_o.xvg -dist=u
wham -it tprs.dat -if forces.dat -b 0 -bins 20 -nBootstrap 3 -ac -o=c -hist=c -oiact=c -bsres=c -bsprof=c
bar -f state0.xvg state1.xvg -o=c -oi=c -oh=c
awh -s awh.tpr -f awh.edr -more -o pmf -fric friction > pmf_t0.8=c friction_t0.8=c
energy -f water.edr -o=s < Potential Pressure Density
energy -f water.edr -vis=c -evisco=c -eviscoi=c
enemat -f peptide.edr -groups groups.dat -nofree -etot=c
lie -f peptide.edr -ligand first -o=s
mdmat {P} -dt 0.4 -no=c < 1
covar {P} -o=c < 3 3
anaeig {P} -last 3 -v2 eigenvec.trr -comp=c -rmsf=c -proj=s -2d=c -over=c < 3 3
analyze -f rms_o.xvg -bw 0.01 -ac=c -msd=c -cc=c -dist=c -av=u -ee=c
sigeps -o=c
trjorder {W} -n water.ndx -r 0.5 -nshell=s < 1 2
check > umbrella_pullx=s umbrella_pullf=s state0=s
""".strip().splitlines()
_KINDS = {"s": "series", "a": "angle", "c": "curve", "u": "a guess"}


def simulate(folder):
    run = Gromacs(folder)
    (folder / "start.gro").write_bytes((EXAMPLES / "peptide/peptide.gro").read_bytes())
    run("solvate -cs spc216.gro -box 1.87 -o solvent.gro")
    count = int((folder / "solvent.gro").read_text().splitlines()[1]) // 3
    includes = '#include "oplsaa.ff/forcefield.itp"\n#include "oplsaa.ff/spce.itp"\n'
    (folder / "topol.top").write_text(f"{includes}[ system ]\nWater\n[ molecules ]\nSOL {count}\n")
    run.simulate(
        "relaxed", "-c solvent.gro", {"integrator": "steep", "nsteps": 50, "rcoulomb": 0.8, "rvdw": 0.8}
    )
    run.simulate("water", "-c relaxed.gro", WATER_DYNAMICS | _FREQUENT | {"gen-vel": "yes", "gen-seed": 1})
    _write_groups(folder / "water.ndx", O=range(1, 3 * count, 3), one=[1], SOL=range(1, 3 * count + 1))

    run("pdb2gmx -f start.gro -o built.gro -ff amber99sb-ildn -water none -ignh")
    run("editconf -f built.gro -o peptide.pdb")
    run("make_ndx -f built.gro -o groups.ndx", "q\n")
    atoms = (folder / "built.gro").read_text().splitlines()[2:-1]
    ca = [number for number, line in enumerate(atoms, 1) if line[10:15].strip() == "CA"]
    groups = {"System": range(1, 152), "pairs": ca, "angles": ca[:9], "dihedrals": ca[:8]}
    _write_groups(folder / "atoms.ndx", **groups, first=ca[:2], last=ca[-2:])
    _write_groups(folder / "chain.ndx", **{f"C{number}": [atom] for number, atom in enumerate(ca)})
    base = {**PEPTIDE_DYNAMICS, **_FREQUENT, "gen-seed": 1, "ld-seed": 1}
    runs = {"peptide": {"energygrps": "first last"}, "umbrella": _UMBRELLA, "awh": _AWH}
    runs |= {f"state{state}": _ALCHEMY | {"init-lambda-state": state} for state in (0, 1)}
    for name, parameters in runs.items():
        run.simulate(name, "-c built.gro -n atoms.ndx", base | parameters)
    (folder / "run1.xtc").write_bytes((EXAMPLES / "peptide/run1.xtc").read_bytes())
    (folder / "decay.xvg").write_text("".join(f"{time} {math.exp(-time / 20)}\n" for time in range(101)))
    (folder / "tprs.dat").write_text("umbrella.tpr\n")
    (folder / "forces.dat").write_text("umbrella_pullf.xvg\n")
    (folder / "groups.dat").write_text("2\nfirst\nlast\n")


def run_tool(folder, line):
    """The kind of each file that the `line` of `TOOLS` writes."""
    line, _, named = line.format(P="-s peptide.tpr -f peptide.trr", W="-s water.tpr -f water.trr").partition(
        " > "
    )
    command, _, answers = line.partition(" < ")
    tool, mark = command.split()[0], re.compile(r"-(\w+)=(\w)")
    marked = [(f"{tool}_{flag}", kind) for flag, kind in mark.findall(command)]
    Gromacs(folder)(mark.sub(rf"-\1 {tool}_\1.xvg", command), answers.replace(" ", "\n") + "\n\n")
    marked += (each.split("=") for each in named.split())
    return {folder / f"{name}.xvg": _KINDS[kind] for name, kind in marked}


def _write_groups(path, **groups):
    path.write_text(
        "".join(f"[ {name} ]\n" + "\n".join(map(str, atoms)) + "\n" for name, atoms in groups.items())
    )
