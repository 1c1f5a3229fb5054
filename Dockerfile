# Any images will do that have Maven with a JDK 25, and bash with a Java 25 runtime, on the same C library.
ARG BUILD_IMAGE=maven:3.9-eclipse-temurin-25
ARG RUNTIME_IMAGE=eclipse-temurin:25-jre

FROM ${BUILD_IMAGE} AS build
WORKDIR /source
COPY .mvn .mvn
COPY pom.xml application.yml ./
COPY src/main src/main
RUN --mount=type=cache,target=/root/.m2/repository \
    mvn --batch-mode --no-transfer-progress -Dquick -Dmaven.test.skip=true package
RUN java -Djarmode=tools -jar target/tokengate.jar extract --layers --destination /layers
# Left in its jar, SQLite's library would be unpacked at each start, and could not load from a noexec /tmp.
RUN sqlite=$(echo /layers/dependencies/lib/sqlite-jdbc-*.jar) \
    && library=org/sqlite/native/$(java -cp "$sqlite" org.sqlite.util.OSInfo)/libsqlitejdbc.so \
    && jar --extract --file "$sqlite" "$library" \
    && install -D -m 644 "$library" /layers/dependencies/native/libsqlitejdbc.so

FROM ${RUNTIME_IMAGE} AS application
WORKDIR /app
COPY --from=build /layers/dependencies/ ./
COPY --from=build /layers/snapshot-dependencies/ ./
COPY --from=build /layers/application/ ./
COPY --chmod=755 deploy/image/ ./

# A stage of its own, so that the cache is all that the training leaves in the image.
FROM application AS training
RUN bash train.sh tokengate.jar tokengate.aot

FROM application
COPY --from=training /app/tokengate.aot ./
# Group 0 is for platforms that run containers under a user id of their own choosing.
RUN install -d -o 10001 -g 0 -m 770 /data
LABEL org.opencontainers.image.title="Tokengate" org.opencontainers.image.licenses="Apache-2.0"
ENV TOKENGATE_DATA_DIR=/data
USER 10001:10001
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s CMD ["bash", "/app/healthcheck.sh"]
ENTRYPOINT ["java", "@/app/jvm.options", "-XX:AOTCache=/app/tokengate.aot", "-Dorg.sqlite.lib.path=/app/native", "-jar", "/app/tokengate.jar"]
