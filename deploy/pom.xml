<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.almagest</groupId>
    <artifactId>almagest</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>almagest-deploy</artifactId>
  <description>Ways to run a cluster, and their tests</description>

  <properties>
    <left.out>**/containers/*</left.out>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.almagest</groupId>
      <artifactId>almagest-cli</artifactId>
      <scope>test</scope>
    </dependency>
    <!-- Only so that its jar is built first; the test hands it to the servers by its path. -->
    <dependency>
      <groupId>io.almagest</groupId>
      <artifactId>almagest-example-plugin</artifactId>
      <version>${project.version}</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <configuration>
          <testExcludes>${left.out}</testExcludes>
        </configuration>
      </plugin>
      <!-- The tests run bin/almagest, which needs the packaged command. -->
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration>
          <excludes>${left.out}</excludes>
          <environmentVariables>
            <!-- Otherwise the launcher would write archives of classes in the background, and outlast the tests. -->
            <JAVA_OPTS>-Xshare:auto</JAVA_OPTS>
          </environmentVariables>
          <systemPropertyVariables>
            <almagest.version>${project.version}</almagest.version>
          </systemPropertyVariables>
        </configuration>
        <executions>
          <execution>
            <id>default-test</id>
            <phase>integration-test</phase>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <configuration>
          <skipIfEmpty>true</skipIfEmpty>
        </configuration>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <!-- Adds the tests that need Docker. -->
    <profile>
      <id>containers</id>
      <properties>
        <left.out>nothing</left.out>
      </properties>
      <dependencies>
        <dependency>
          <groupId>org.testcontainers</groupId>
          <artifactId>testcontainers</artifactId>
          <version>2.0.5</version>
          <scope>test</scope>
        </dependency>
      </dependencies>
    </profile>
  </profiles>
</project>
