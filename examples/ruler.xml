<instance format="XCSP3" type="COP">
  <variables>
    <array id="mark" size="[4]"> 0..9 </array>
  </variables>
  <constraints>
    <ordered id="rising">
      <list> mark[] </list>
      <operator> lt </operator>
    </ordered>
    <allDifferent note="no distance twice">
      sub(mark[1],mark[0]) sub(mark[2],mark[0]) sub(mark[3],mark[0])
      sub(mark[2],mark[1]) sub(mark[3],mark[1]) sub(mark[3],mark[2])
    </allDifferent>
  </constraints>
  <objectives>
    <minimize> mark[3] </minimize>
  </objectives>
</instance>
