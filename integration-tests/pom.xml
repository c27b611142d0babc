<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.almagest</groupId>
    <artifactId>almagest</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>almagest-integration-tests</artifactId>
  <description>Tests of whole clusters and of the architecture, and the rig that starts servers</description>

  <dependencies>
    <dependency>
      <groupId>io.almagest</groupId>
      <artifactId>almagest-cli</artifactId>
    </dependency>
    <dependency>
      <groupId>com.tngtech.archunit</groupId>
      <artifactId>archunit-junit5</artifactId>
      <version>1.5.0</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration>
          <!-- These tests mostly wait for servers, which start too often for the optimising compiler to pay. -->
          <forkCount>3</forkCount>
          <argLine>-Xmx2g -XX:TieredStopAtLevel=1 -XX:+UseSerialGC</argLine>
        </configuration>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <!-- Repeats the tests marked @AlsoOnSimd on the SIMD kernels, unless -Dgroups picks the tests by tag. -->
    <profile>
      <id>simd</id>
      <activation>
        <property>
          <name>!groups</name>
        </property>
      </activation>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-surefire-plugin</artifactId>
            <executions>
              <execution>
                <id>simd</id>
                <goals>
                  <goal>test</goal>
                </goals>
                <configuration>
                  <groups>simd</groups>
                  <!-- One JVM, so that the optimising compiler does its work once. -->
                  <forkCount>1</forkCount>
                  <argLine>--add-modules jdk.incubator.vector -Xmx2g -XX:+UseSerialGC -Dalmagest.expectSimd=true</argLine>
                  <reportNameSuffix>simd</reportNameSuffix>
                  <!-- -Dtest may name only tests that lack the tag. -->
                  <failIfNoSpecifiedTests>false</failIfNoSpecifiedTests>
                </configuration>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
