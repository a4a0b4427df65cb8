<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header
   problemName="relaxed.lp"
   objectiveValue="39.774409448818901"
   solutionTypeValue="1"
   solutionTypeString="basic"
   solutionStatusValue="1"
   solutionStatusString="optimal"
   solutionMethodString="dual"
   primalFeasible="1"
   dualFeasible="1"
   simplexIterations="8"
   writeLevel="1"/>
 <quality
   epRHS="9.9999999999999995e-07"
   epOpt="9.9999999999999995e-07"
   maxPrimalInfeas="1.1102230246251565e-16"
   maxDualInfeas="0"
   maxPrimalResidual="2.9976021664879227e-15"
   maxDualResidual="8.659739592076221e-15"
   maxX="1"
   maxPi="56.056692913385831"
   maxSlack="31.000000000000004"
   maxRedCost="29.085039370078746"
   kappa="16.217917471179216"/>
 <linearConstraints>
  <constraint name="absent_0_0" index="0" status="BS" slack="-0.65227272727272745" dual="-0"/>
  <constraint name="absent_0_1" index="1" status="LL" slack="0" dual="4.9000000000000039"/>
  <constraint name="absent_1_0" index="2" status="BS" slack="-0" dual="-0"/>
  <constraint name="absent_1_1" index="3" status="BS" slack="1.1102230246251565e-16" dual="-0"/>
  <constraint name="assign_0" index="4" status="BS" slack="0" dual="0"/>
  <constraint name="assign_1" index="5" status="LL" slack="0" dual="10.799212598425196"/>
  <constraint name="assign_2" index="6" status="LL" slack="0" dual="27.599212598425204"/>
  <constraint name="assign_3" index="7" status="LL" slack="0" dual="56.056692913385831"/>
  <constraint name="capacity_0_0" index="8" status="BS" slack="3" dual="0"/>
  <constraint name="capacity_0_1" index="9" status="BS" slack="29" dual="0"/>
  <constraint name="capacity_1_0" index="10" status="BS" slack="0.76136363636363535" dual="0"/>
  <constraint name="capacity_1_1" index="11" status="BS" slack="4.9999999999999982" dual="0"/>
  <constraint name="capacity_2_0" index="12" status="BS" slack="15.500000000000004" dual="0"/>
  <constraint name="capacity_2_1" index="13" status="BS" slack="31.000000000000004" dual="0"/>
  <constraint name="conflict_0_0" index="14" status="BS" slack="0" dual="0"/>
  <constraint name="conflict_0_1" index="15" status="BS" slack="0.34772727272727255" dual="0"/>
  <constraint name="conflict_0_2" index="16" status="BS" slack="0.65227272727272745" dual="0"/>
  <constraint name="dependency_1_0_0" index="17" status="BS" slack="0.34772727272727255" dual="0"/>
  <constraint name="dependency_1_0_1" index="18" status="LL" slack="0" dual="-4.9000000000000039"/>
  <constraint name="least_balance_0_0" index="19" status="BS" slack="4.9999999999999991" dual="0"/>
  <constraint name="least_balance_1_0" index="20" status="LL" slack="0" dual="-0.40039370078740155"/>
  <constraint name="least_balance_2_0" index="21" status="LL" slack="0" dual="-1.6503937007874017"/>
  <constraint name="least_load_0_0" index="22" status="LL" slack="0" dual="-1.5141732283464577"/>
  <constraint name="least_load_0_1" index="23" status="LL" slack="0" dual="-2"/>
  <constraint name="least_load_1_0" index="24" status="BS" slack="0.49999999999999867" dual="0"/>
  <constraint name="least_load_1_1" index="25" status="LL" slack="0" dual="-1.45"/>
  <constraint name="least_load_2_0" index="26" status="BS" slack="10.500000000000004" dual="0"/>
  <constraint name="least_load_2_1" index="27" status="BS" slack="21.000000000000007" dual="0"/>
  <constraint name="location_0_0" index="28" status="LL" slack="0" dual="29.085039370078746"/>
  <constraint name="location_0_1" index="29" status="BS" slack="-0" dual="-0"/>
  <constraint name="moved_0" index="30" status="BS" slack="-0.60502863278453833" dual="-0"/>
  <constraint name="moved_1" index="31" status="LL" slack="0" dual="7"/>
  <constraint name="moved_2" index="32" status="BS" slack="-0.37007874015748032" dual="-0"/>
  <constraint name="moved_fixed" index="33" status="BS" slack="-0.952755905511811" dual="-0"/>
  <constraint name="present_0_0" index="34" status="BS" slack="0" dual="0"/>
  <constraint name="present_0_1" index="35" status="BS" slack="0.34772727272727255" dual="0"/>
  <constraint name="present_1_0" index="36" status="BS" slack="0.34772727272727255" dual="0"/>
  <constraint name="present_1_1" index="37" status="BS" slack="0" dual="0"/>
  <constraint name="present_2_0" index="38" status="LL" slack="0" dual="-0"/>
  <constraint name="present_2_1" index="39" status="LL" slack="0" dual="-4.9000000000000039"/>
  <constraint name="spread_0" index="40" status="LL" slack="0" dual="29.085039370078746"/>
 </linearConstraints>
 <variables>
  <variable name="balance_0_0" index="0" status="LL" value="0" reducedCost="3"/>
  <variable name="balance_1_0" index="1" status="LL" value="0" reducedCost="2.5996062992125983"/>
  <variable name="balance_2_0" index="2" status="LL" value="0" reducedCost="1.3496062992125983"/>
  <variable name="load_0_0" index="3" status="LL" value="0" reducedCost="8.4858267716535423"/>
  <variable name="load_0_1" index="4" status="BS" value="1" reducedCost="0"/>
  <variable name="load_1_0" index="5" status="LL" value="0" reducedCost="10"/>
  <variable name="load_1_1" index="6" status="LL" value="0" reducedCost="0.55000000000000004"/>
  <variable name="load_2_0" index="7" status="LL" value="0" reducedCost="10"/>
  <variable name="load_2_1" index="8" status="LL" value="0" reducedCost="2"/>
  <variable name="most_moved" index="9" status="BS" value="0.952755905511811" reducedCost="0"/>
  <variable name="x_0_0" index="10" status="BS" value="1" reducedCost="0"/>
  <variable name="x_0_1" index="11" status="LL" value="0" reducedCost="20.699212598425198"/>
  <variable name="x_0_2" index="12" status="LL" value="0" reducedCost="13.799212598425191"/>
  <variable name="x_1_1" index="13" status="BS" value="0.65227272727272745" reducedCost="0"/>
  <variable name="x_1_2" index="14" status="BS" value="0.34772727272727255" reducedCost="0"/>
  <variable name="x_2_0" index="15" status="BS" value="0.047244094488188955" reducedCost="0"/>
  <variable name="x_2_1" index="16" status="BS" value="0.60502863278453844" reducedCost="0"/>
  <variable name="x_2_2" index="17" status="BS" value="0.34772727272727244" reducedCost="0"/>
  <variable name="x_3_0" index="18" status="BS" value="0.41732283464566933" reducedCost="0"/>
  <variable name="x_3_1" index="19" status="BS" value="0.50085898353614888" reducedCost="0"/>
  <variable name="x_3_2" index="20" status="BS" value="0.081818181818181762" reducedCost="0"/>
  <variable name="z_0_0" index="21" status="UL" value="1" reducedCost="0"/>
  <variable name="z_0_1" index="22" status="BS" value="0.34772727272727255" reducedCost="0"/>
  <variable name="z_1_0" index="23" status="BS" value="0.65227272727272745" reducedCost="0"/>
  <variable name="z_1_1" index="24" status="BS" value="0.34772727272727255" reducedCost="0"/>
  <variable name="zero_capacity_0_0" index="25" status="LL" value="0" reducedCost="0"/>
  <variable name="y_0_0" index="26" status="BS" value="1" reducedCost="0"/>
  <variable name="y_0_1" index="27" status="UL" value="1" reducedCost="-29.085039370078746"/>
 </variables>
</CPLEXSolution>
