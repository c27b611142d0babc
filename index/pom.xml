<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.almagest</groupId>
    <artifactId>almagest</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>almagest-index</artifactId>
  <description>Spaces, kernels, pivots, bounds, segments and search, with no network</description>

  <properties>
    <!-- HotSpot lowers a MaxVectorSize that the CPU lacks, with a warning that would corrupt Surefire's channel. -->
    <forced.width.flags>--add-modules jdk.incubator.vector -Xmx2g -XX:-PrintWarnings</forced.width.flags>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.ejml</groupId>
      <artifactId>ejml-ddense</artifactId>
      <version>0.46.1</version>
    </dependency>
    <dependency>
      <groupId>net.jqwik</groupId>
      <artifactId>jqwik</artifactId>
      <version>1.9.3</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <configuration>
          <compilerArgs combine.children="append">
            <arg>--add-modules=jdk.incubator.vector</arg>
          </compilerArgs>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <executions>
          <execution>
            <id>default-test</id>
            <configuration>
              <excludedGroups>scalar</excludedGroups>
            </configuration>
          </execution>
          <!-- The same suite again on a JVM without the Vector API. -->
          <execution>
            <id>scalar</id>
            <goals>
              <goal>test</goal>
            </goals>
            <configuration>
              <argLine>-Xmx2g</argLine>
              <excludedGroups>simd</excludedGroups>
              <reportNameSuffix>scalar</reportNameSuffix>
            </configuration>
          </execution>
          <!-- The kernels again at the narrower vector widths that they support. The default run has the CPU's own. -->
          <execution>
            <id>simd-128</id>
            <goals>
              <goal>test</goal>
            </goals>
            <configuration>
              <argLine>${forced.width.flags} -XX:MaxVectorSize=16 -Dalmagest.test.vectorBits=128</argLine>
              <groups>every-width</groups>
              <reportNameSuffix>simd-128</reportNameSuffix>
            </configuration>
          </execution>
          <execution>
            <id>simd-256</id>
            <goals>
              <goal>test</goal>
            </goals>
            <configuration>
              <argLine>${forced.width.flags} -XX:MaxVectorSize=32 -Dalmagest.test.vectorBits=256</argLine>
              <groups>every-width</groups>
              <reportNameSuffix>simd-256</reportNameSuffix>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
