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

  <artifactId>cartflow-system-tests</artifactId>
  <description>The whole pipeline, tested from outside.</description>

  <properties>
    <!-- The browser tests need Chromium, so only the profiles below build them. -->
    <browser.excludes>**/browser/**</browser.excludes>
    <excludedGroups>full</excludedGroups>
    <registry.skip>true</registry.skip>
    <playwright.version>1.64.0</playwright.version>
    <systemtests.forks>2</systemtests.forks>
    <systemtests.heap>2g</systemtests.heap>
    <!-- This module has only tests, so it has no jar to install. -->
    <maven.install.skip>true</maven.install.skip>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.cartflow</groupId>
      <artifactId>cartflow-cli</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <!-- Only so that it is built first. Its libraries would change the services that share this class path. -->
      <groupId>dev.cartflow</groupId>
      <artifactId>cartflow-frameworks</artifactId>
      <version>${project.version}</version>
      <type>pom</type>
      <scope>test</scope>
      <exclusions>
        <exclusion>
          <groupId>*</groupId>
          <artifactId>*</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
    <dependency>
      <groupId>org.springframework.security</groupId>
      <artifactId>spring-security-oauth2-authorization-server</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.awaitility</groupId>
      <artifactId>awaitility</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.testcontainers</groupId>
      <artifactId>testcontainers-kafka</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.testcontainers</groupId>
      <artifactId>testcontainers-postgresql</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.tngtech.archunit</groupId>
      <artifactId>archunit</artifactId>
      <version>1.5.1</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.dhatim</groupId>
      <artifactId>fastexcel</artifactId>
      <version>${fastexcel.version}</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <configuration>
          <testExcludes>
            <testExclude>${browser.excludes}</testExclude>
          </testExcludes>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <configuration>
          <skipIfEmpty>true</skipIfEmpty>
        </configuration>
      </plugin>
      <plugin>
        <!-- Classes named *IT run after the jars are packaged, in several JVMs with a stack each. -->
        <artifactId>maven-failsafe-plugin</artifactId>
        <configuration>
          <argLine>-Xmx${systemtests.heap} -XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=240m -XX:+UseParallelGC
            -Dsystemtests.fork=${surefire.forkNumber} -Dcli.port-range=${surefire.forkNumber}</argLine>
          <forkCount>${systemtests.forks}</forkCount>
          <runOrder>alphabetical</runOrder>
          <trimStackTrace>true</trimStackTrace>
          <systemPropertyVariables>
            <systemtests.root>${project.basedir}/../..</systemtests.root>
          </systemPropertyVariables>
        </configuration>
      </plugin>
      <plugin>
        <!-- A schema registry, for slow tests only. Later versions are not published in a runnable form. -->
        <artifactId>maven-dependency-plugin</artifactId>
        <executions>
          <execution>
            <id>registry</id>
            <phase>pre-integration-test</phase>
            <goals>
              <goal>unpack</goal>
            </goals>
            <configuration>
              <skip>${registry.skip}</skip>
              <outputDirectory>${project.build.directory}/registry</outputDirectory>
              <artifactItems>
                <artifactItem>
                  <groupId>io.apicurio</groupId>
                  <artifactId>apicurio-registry-app</artifactId>
                  <version>2.3.1.Final</version>
                  <classifier>all</classifier>
                  <type>tar.gz</type>
                </artifactItem>
              </artifactItems>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <profile>
      <!-- Adds the slowest suites, which are marked @Full. -->
      <id>full</id>
      <properties>
        <excludedGroups />
        <registry.skip>false</registry.skip>
      </properties>
    </profile>
    <profile>
      <!-- A test that is asked for by name runs, however slow. -->
      <id>one-test</id>
      <activation>
        <property>
          <name>it.test</name>
        </property>
      </activation>
      <properties>
        <excludedGroups />
        <registry.skip>false</registry.skip>
      </properties>
    </profile>
    <profile>
      <!-- Runs the browser tests where Chromium is in its usual place. -->
      <id>chromium-installed</id>
      <activation>
        <file>
          <exists>/usr/bin/chromium</exists>
        </file>
      </activation>
      <properties>
        <browser.excludes>none</browser.excludes>
      </properties>
      <dependencies>
        <dependency>
          <groupId>com.microsoft.playwright</groupId>
          <artifactId>playwright</artifactId>
          <version>${playwright.version}</version>
          <scope>test</scope>
        </dependency>
      </dependencies>
    </profile>
    <profile>
      <!-- Runs them anywhere, and fails without a browser on PATH or in -Dsystemtests.chromium. -->
      <id>browser-required</id>
      <activation>
        <property>
          <name>systemtests.browser</name>
          <value>required</value>
        </property>
      </activation>
      <properties>
        <browser.excludes>none</browser.excludes>
      </properties>
      <dependencies>
        <dependency>
          <groupId>com.microsoft.playwright</groupId>
          <artifactId>playwright</artifactId>
          <version>${playwright.version}</version>
          <scope>test</scope>
        </dependency>
      </dependencies>
    </profile>
  </profiles>
</project>
