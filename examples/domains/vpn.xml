<?xml version="1.0" encoding="UTF-8"?>
<!-- Two offices joined through two providers. The delay files are made up for this example. -->
<multidomain version="1" packet-bytes="1000">
  <domain name="west">
    <delay file="west-ping.txt"/>
  </domain>
  <domain name="east">
    <delay value="3ms"/>
    <delay ingress="eastward" egress="branch" file="east-delays.csv"/>
  </domain>

  <link name="eastward" from="west" to="east" bandwidth="10Mb" delay="5ms" capacity="128"/>
  <link name="westward" from="east" to="west" bandwidth="10Mb" delay="5ms" capacity="128"/>

  <path name="to-branch" links="eastward" egress="branch"/>
  <path name="to-head-office" links="westward"/>
  <path name="others" links="eastward"/>

  <load path="others" kind="constant" rate="2Mb"/>
  <load path="others" kind="voip" calls="40"/>
  <load path="others" kind="web" users="200" rate="200kb"/>
  <load path="others" kind="video" streams="10" rate="500kb" start="20s" stop="40s"/>
</multidomain>
