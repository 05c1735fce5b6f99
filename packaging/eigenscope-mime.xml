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
  <mime-type type="chemical/x-gromacs-trr">
    <comment>GROMACS eigenvectors or trajectory</comment>
    <glob pattern="*.trr"/>
  </mime-type>
  <mime-type type="chemical/x-gromacs-xtc">
    <comment>GROMACS compressed trajectory</comment>
    <glob pattern="*.xtc"/>
  </mime-type>
</mime-info>
