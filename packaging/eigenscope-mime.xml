<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-eigenscope-project">
    <comment>Eigenscope project</comment>
    <sub-class-of type="application/json"/>
    <icon name="eigenscope"/>
    <glob pattern="*.eigenscope"/>
  </mime-type>
  <mime-type type="chemical/x-gromacs-xvg">
    <comment>GROMACS plot data</comment>
    <sub-class-of type="text/plain"/>
    <glob pattern="*.xvg"/>
  </mime-type>
  <mime-type type="chemical/x-gromacs-edr">
    <comment>GROMACS energies</comment>
    <glob pattern="*.edr"/>
  </mime-type>
  <mime-type type="chemical/x-gromacs-xpm">
    <comment>GROMACS matrix</comment>
    <sub-class-of type="image/x-xpixmap"/>
    <magic priority="60">
      <match type="string" offset="0:2048" value="gromacs_xpm"/>
    </magic>
    <glob pattern="*.xpm"/>
  </mime-type>
  <mime-type type="chemical/x-amber-mdout">
    <comment>Amber output</comment>
    <sub-class-of type="text/plain"/>
    <glob pattern="*.mdout"/>
  </mime-type>
  <mime-type type="chemical/x-lammps-log">
    <comment>LAMMPS log</comment>
    <sub-class-of type="text/plain"/>
    <glob pattern="log.lammps"/>
  </mime-type>
  <mime-type type="chemical/x-gromacs-trr">
    <comment>GROMACS eigenvectors or trajectory</comment>
    <glob pattern="*.trr"/>
  </mime-type>
  <mime-type type="chemical/x-gromacs-xtc">
    <comment>GROMACS compressed trajectory</comment>
    <glob pattern="*.xtc"/>
  </mime-type>
</mime-info>
