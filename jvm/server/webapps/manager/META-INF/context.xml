<Context privileged="true"/>
