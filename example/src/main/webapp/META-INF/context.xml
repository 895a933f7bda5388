<?xml version="1.0" encoding="UTF-8"?>
<Context>
  <Parameter name="shopName" value="The Corner Shop"/>
</Context>
