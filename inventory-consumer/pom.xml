<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.cartflow</groupId>
    <artifactId>cartflow</artifactId>
    <version>1.0.0</version>
    <relativePath>../pom.xml</relativePath>
  </parent>

  <artifactId>inventory-consumer</artifactId>
  <description>Decides each command. Source of truth for carts, holds and stock.</description>

  <dependencies>
    <dependency>
      <groupId>dev.cartflow</groupId>
      <artifactId>cartflow-contracts</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.cartflow</groupId>
      <artifactId>cartflow-postgres</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.cartflow</groupId>
      <artifactId>cartflow-web</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.cartflow</groupId>
      <artifactId>cartflow-exporters</artifactId>
      <type>pom</type>
    </dependency>
    <dependency>
      <groupId>org.springframework.boot</groupId>
      <artifactId>spring-boot-starter-flyway</artifactId>
    </dependency>
    <dependency>
      <groupId>org.flywaydb</groupId>
      <artifactId>flyway-database-postgresql</artifactId>
    </dependency>
    <dependency>
      <groupId>org.apache.commons</groupId>
      <artifactId>commons-csv</artifactId>
    </dependency>
    <dependency>
      <groupId>org.dhatim</groupId>
      <artifactId>fastexcel-reader</artifactId>
    </dependency>
    <dependency>
      <groupId>org.apache.poi</groupId>
      <artifactId>poi-ooxml</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <groupId>org.springframework.boot</groupId>
        <artifactId>spring-boot-maven-plugin</artifactId>
      </plugin>
    </plugins>
  </build>
</project>
