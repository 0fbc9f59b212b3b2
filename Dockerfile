# One service's image: docker build --build-arg SERVICE=cart-producer .

# This stage does not depend on SERVICE, so the four images share one build.
FROM maven:3.9.9-eclipse-temurin-21 AS build
WORKDIR /source
COPY . .
RUN --mount=type=cache,target=/root/.m2,sharing=locked \
    mvn --batch-mode --no-transfer-progress -Dquick -Dmaven.test.skip \
        --projects cart-producer,inventory-consumer,session-consumer,dead-letter --also-make package

FROM build AS unpack
ARG SERVICE
RUN cp "${SERVICE:?Name a service with --build-arg SERVICE=...}/target/${SERVICE}.jar" service.jar \
    && java -Djarmode=tools -jar service.jar extract --layers --destination /layers

FROM eclipse-temurin:21.0.7_6-jre-noble
RUN useradd --uid 10001 --no-create-home --shell /usr/sbin/nologin cartflow \
    && install --directory --owner cartflow /var/log/cartflow
WORKDIR /opt/cartflow
# Libraries first: they change least, and their layer is then reused.
COPY --from=unpack /layers/dependencies/ ./
COPY --from=unpack /layers/application/ ./
USER 10001
ENV SERVER_PORT=8080
EXPOSE 8080
HEALTHCHECK --interval=5s --timeout=3s --start-period=180s \
    CMD wget --quiet --output-document=/dev/null "http://127.0.0.1:${SERVER_PORT}/actuator/health/readiness" || exit 1
ENTRYPOINT ["java", "-XX:MaxRAMPercentage=50", "-XX:+ExitOnOutOfMemoryError", "-jar", "service.jar"]
