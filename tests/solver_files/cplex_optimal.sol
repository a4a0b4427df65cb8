<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header
   problemName="optimal.lp"
   solutionName="incumbent"
   solutionIndex="-1"
   objectiveValue="98.000000000000014"
   solutionTypeValue="3"
   solutionTypeString="primal"
   solutionStatusValue="101"
   solutionStatusString="integer optimal solution"
   solutionMethodString="mip"
   primalFeasible="1"
   dualFeasible="1"
   MIPNodes="0"
   MIPIterations="11"
   writeLevel="1"/>
 <quality
   epInt="1.0000000000000001e-05"
   epRHS="9.9999999999999995e-07"
   maxIntInfeas="0"
   maxPrimalInfeas="0"
   maxX="11.000000000000004"
   maxSlack="40"/>
 <linearConstraints>
  <constraint name="absent_0_0" index="0" slack="0"/>
  <constraint name="absent_0_1" index="1" slack="0"/>
  <constraint name="absent_1_0" index="2" slack="0"/>
  <constraint name="absent_1_1" index="3" slack="0"/>
  <constraint name="assign_0" index="4" slack="0"/>
  <constraint name="assign_1" index="5" slack="0"/>
  <constraint name="assign_2" index="6" slack="0"/>
  <constraint name="assign_3" index="7" slack="0"/>
  <constraint name="capacity_0_0" index="8" slack="3"/>
  <constraint name="capacity_0_1" index="9" slack="40"/>
  <constraint name="capacity_1_0" index="10" slack="3"/>
  <constraint name="capacity_1_1" index="11" slack="5"/>
  <constraint name="capacity_2_0" index="12" slack="8"/>
  <constraint name="capacity_2_1" index="13" slack="20"/>
  <constraint name="conflict_0_0" index="14" slack="0"/>
  <constraint name="conflict_0_1" index="15" slack="1"/>
  <constraint name="conflict_0_2" index="16" slack="0"/>
  <constraint name="dependency_1_0_0" index="17" slack="1"/>
  <constraint name="dependency_1_0_1" index="18" slack="0"/>
  <constraint name="least_balance_0_0" index="19" slack="12"/>
  <constraint name="least_balance_1_0" index="20" slack="3.5527136788005009e-15"/>
  <constraint name="least_balance_2_0" index="21" slack="4"/>
  <constraint name="least_load_0_0" index="22" slack="2"/>
  <constraint name="least_load_0_1" index="23" slack="10"/>
  <constraint name="least_load_1_0" index="24" slack="6"/>
  <constraint name="least_load_1_1" index="25" slack="0"/>
  <constraint name="least_load_2_0" index="26" slack="3"/>
  <constraint name="least_load_2_1" index="27" slack="10"/>
  <constraint name="location_0_0" index="28" slack="0"/>
  <constraint name="location_0_1" index="29" slack="0"/>
  <constraint name="moved_0" index="30" slack="0"/>
  <constraint name="moved_1" index="31" slack="0"/>
  <constraint name="moved_2" index="32" slack="0"/>
  <constraint name="moved_fixed" index="33" slack="-1"/>
  <constraint name="present_0_0" index="34" slack="0"/>
  <constraint name="present_0_1" index="35" slack="1"/>
  <constraint name="present_1_0" index="36" slack="1"/>
  <constraint name="present_1_1" index="37" slack="0"/>
  <constraint name="present_2_0" index="38" slack="0"/>
  <constraint name="present_2_1" index="39" slack="0"/>
  <constraint name="spread_0" index="40" slack="0"/>
 </linearConstraints>
 <variables>
  <variable name="balance_0_0" index="0" value="0"/>
  <variable name="balance_1_0" index="1" value="11.000000000000004"/>
  <variable name="balance_2_0" index="2" value="0"/>
  <variable name="load_0_0" index="3" value="0"/>
  <variable name="load_0_1" index="4" value="0"/>
  <variable name="load_1_0" index="5" value="0"/>
  <variable name="load_1_1" index="6" value="0"/>
  <variable name="load_2_0" index="7" value="0"/>
  <variable name="load_2_1" index="8" value="0"/>
  <variable name="most_moved" index="9" value="1"/>
  <variable name="x_0_0" index="10" value="1"/>
  <variable name="x_0_1" index="11" value="0"/>
  <variable name="x_0_2" index="12" value="0"/>
  <variable name="x_1_1" index="13" value="0"/>
  <variable name="x_1_2" index="14" value="1"/>
  <variable name="x_2_0" index="15" value="0"/>
  <variable name="x_2_1" index="16" value="0"/>
  <variable name="x_2_2" index="17" value="1"/>
  <variable name="x_3_0" index="18" value="0"/>
  <variable name="x_3_1" index="19" value="1"/>
  <variable name="x_3_2" index="20" value="0"/>
  <variable name="z_0_0" index="21" value="1"/>
  <variable name="z_0_1" index="22" value="1"/>
  <variable name="z_1_0" index="23" value="0"/>
  <variable name="z_1_1" index="24" value="1"/>
  <variable name="zero_capacity_0_0" index="25" value="0"/>
  <variable name="y_0_0" index="26" value="1"/>
  <variable name="y_0_1" index="27" value="1"/>
 </variables>
</CPLEXSolution>
