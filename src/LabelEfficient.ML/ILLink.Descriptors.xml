<!-- ML.NET reaches our row classes and mapping factories by reflection alone, so a trimmed program must keep them whole. -->
<linker>
  <assembly fullname="LabelEfficient.ML" preserve="all" />
</linker>
