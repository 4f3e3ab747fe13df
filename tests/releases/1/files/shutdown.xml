<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
  <define-fault-tree name="model">
    <define-CCF-group name="sensors" model="beta-factor">
      <label>Pressure sensors</label>
      <members>
        <basic-event name="sensor_1"/>
        <basic-event name="sensor_2"/>
        <basic-event name="sensor_3"/>
      </members>
      <distribution>
        <periodic-test>
          <parameter name="sensor_rate"/>
          <parameter name="proof_test"/>
          <parameter name="proof_test"/>
          <parameter name="mission_time"/>
        </periodic-test>
      </distribution>
      <factors>
        <factor level="3">
          <float value="0.05"/>
        </factor>
      </factors>
    </define-CCF-group>
    <define-CCF-group name="valves" model="beta-factor">
      <label>Shutdown valves</label>
      <members>
        <basic-event name="valve_1"/>
        <basic-event name="valve_2"/>
      </members>
      <distribution>
        <periodic-test>
          <parameter name="valve_rate"/>
          <parameter name="proof_test"/>
          <parameter name="proof_test"/>
          <parameter name="mission_time"/>
        </periodic-test>
      </distribution>
      <factors>
        <factor level="2">
          <float value="0.10"/>
        </factor>
      </factors>
    </define-CCF-group>
    <define-gate name="blind">
      <label>High pressure goes unseen</label>
      <atleast min="2">
        <basic-event name="sensor_1"/>
        <basic-event name="sensor_2"/>
        <basic-event name="sensor_3"/>
      </atleast>
    </define-gate>
    <define-gate name="no_shutdown">
      <label>No shutdown on demand</label>
      <or>
        <gate name="blind"/>
        <basic-event name="logic"/>
        <and>
          <basic-event name="valve_1"/>
          <basic-event name="valve_2"/>
        </and>
      </or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-parameter name="sensor_rate">
      <lognormal-deviate>
        <div>
          <float value="7e-7"/>
          <float value="1"/>
        </div>
        <float value="3"/>
        <float value="0.95"/>
      </lognormal-deviate>
    </define-parameter>
    <define-parameter name="valve_rate">
      <lognormal-deviate>
        <div>
          <float value="2.5e-6"/>
          <float value="1"/>
        </div>
        <float value="2"/>
        <float value="0.95"/>
      </lognormal-deviate>
    </define-parameter>
    <define-parameter name="proof_test">
      <float value="8760"/>
    </define-parameter>
    <define-basic-event name="logic">
      <label>Logic solver is down</label>
      <GLM>
        <float value="0"/>
        <div>
          <float value="1e-6"/>
          <float value="1"/>
        </div>
        <div>
          <float value="1"/>
          <float value="8"/>
        </div>
        <parameter name="mission_time"/>
      </GLM>
    </define-basic-event>
    <define-parameter name="mission_time">
      <attributes>
        <attribute name="reliab-mission-time" value="true"/>
      </attributes>
      <float value="35040"/>
    </define-parameter>
  </model-data>
</opsa-mef>
