# From the repository's root: docker build -f docker/Dockerfile -t tailsplit .
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY . .
RUN dotnet publish src/Tailsplit.Cli -c Release -o /app

FROM mcr.microsoft.com/dotnet/runtime:10.0
COPY --from=build /app /app
COPY examples /examples
# A new volume takes its owner from the image, so these are the folders that the user may write.
RUN ln -s /app/Tailsplit.Cli /usr/local/bin/tailsplit \
    && install -d -o "$APP_UID" -m 700 /cluster \
    && install -d -o "$APP_UID" /campaigns
USER $APP_UID
WORKDIR /campaigns
ENTRYPOINT ["tailsplit"]
