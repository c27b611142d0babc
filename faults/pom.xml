<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.almagest</groupId>
    <artifactId>almagest</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>almagest-faults</artifactId>
  <description>Seeded fault tests on real processes, and the checker of their histories</description>

  <dependencies>
    <dependency>
      <groupId>io.almagest</groupId>
      <artifactId>almagest-cli</artifactId>
    </dependency>
    <dependency>
      <groupId>io.almagest</groupId>
      <artifactId>almagest-integration-tests</artifactId>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <executions>
          <execution>
            <phase>package</phase>
            <goals>
              <goal>build-classpath</goal>
            </goals>
            <configuration>
              <includeScope>runtime</includeScope>
              <outputFile>${project.build.directory}/classpath</outputFile>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
