<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
  <define-fault-tree name="cooling">
    <label>A synthetic tree</label>
    <define-gate name="top">
      <or>
        <and><event name="pump"/><house-event name="summer"/></and>
        <atleast min="2"><basic-event name="a"/><basic-event name="b"/><gate name="inner"/></atleast>
      </or>
    </define-gate>
    <define-gate name="inner"><basic-event name="pump"/></define-gate>
    <define-house-event name="summer"><constant value="true"/></define-house-event>
  </define-fault-tree>
  <model-data>
    <define-parameter name="rate" unit="hours-1"><float value="1e-3"/></define-parameter>
    <define-basic-event name="pump">
      <exponential><parameter name="rate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="a"><float value="0.25"/></define-basic-event>
    <define-basic-event name="b">
      <Weibull><float value="200"/><float value="2"/><int value="0"/><system-mission-time/></Weibull>
    </define-basic-event>
  </model-data>
</opsa-mef>
