<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.cartflow</groupId>
    <artifactId>cartflow</artifactId>
    <version>1.0.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>

  <artifactId>cartflow-cli</artifactId>
  <description>The cartflow command, the local servers and fault injection.</description>

  <dependencies>
    <dependency>
      <groupId>dev.cartflow</groupId>
      <artifactId>cart-producer</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.cartflow</groupId>
      <artifactId>inventory-consumer</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.cartflow</groupId>
      <artifactId>session-consumer</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.cartflow</groupId>
      <artifactId>dead-letter</artifactId>
    </dependency>
    <dependency>
      <groupId>info.picocli</groupId>
      <artifactId>picocli</artifactId>
    </dependency>
  </dependencies>
</project>
