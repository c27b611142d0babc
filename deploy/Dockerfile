# Build from the root of a clone: docker build -f deploy/Dockerfile -t almagest .
# The base needs a JDK of version 17 or newer, bash and glibc.
ARG BASE_IMAGE=eclipse-temurin:17-jdk

FROM ${BASE_IMAGE} AS build
COPY . /source
# The launcher builds the project, unless the clone holds a build that is up to date.
RUN JAVA_OPTS=-Xshare:auto /source/bin/almagest --version

FROM ${BASE_IMAGE}
COPY --from=build /source/cli/target/lib /opt/almagest/lib
COPY --from=build /source/cli/target/almagest.jar /source/LICENSE /opt/almagest/
COPY bin/almagest bin/cds.sh bin/jvm.sh deploy/healthcheck /opt/almagest/bin/
# The archives of classes make commands start faster. A JDK that cannot write them runs without.
RUN /opt/almagest/bin/almagest --write-archives; \
    chmod -R a+rX /opt/almagest && mkdir /data /secrets && chown 10001:10001 /data /secrets
USER 10001:10001
WORKDIR /data
ENV PATH=/opt/almagest/bin:$PATH \
    ALMAGEST_BIND=0.0.0.0 \
    ALMAGEST_DATA_DIR=/data \
    ALMAGEST_HTTP_PORT=7151
EXPOSE 7150 7151
HEALTHCHECK --interval=3s --timeout=5s --start-period=3m --retries=5 CMD ["healthcheck"]
ENTRYPOINT ["almagest"]
CMD ["standalone"]
