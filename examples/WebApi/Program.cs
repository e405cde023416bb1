using System.ComponentModel.DataAnnotations;
using Microsoft.Extensions.ML;
using WebApi;

var builder = WebApplication.CreateBuilder(new WebApplicationOptions { Args = args, ContentRootPath = AppContext.BaseDirectory });
builder.Logging.AddFilter("Microsoft.AspNetCore", LogLevel.Warning);

// Serve the model named by --model, or else train one that lasts as long as the server.
string? givenModel = builder.Configuration["model"];
string modelPath = Path.GetFullPath(givenModel ?? Path.GetTempFileName());
try
{
    if (givenModel is null)
    {
        PriceModel.TrainAndSave(modelPath);
    }

    // A PredictionEngine serves one thread at a time; the pool lends one to each request.
    builder.Services.AddPredictionEnginePool<Diamond, Quote>().FromFile(modelPath);
    WebApplication app = builder.Build();

    // Load the model now, so that a bad file stops the server and not its first request.
    app.Services.GetRequiredService<PredictionEnginePool<Diamond, Quote>>().GetModel();

    app.MapPost("/quote", (Diamond diamond, PredictionEnginePool<Diamond, Quote> engines) =>
    {
        var errors = new List<ValidationResult>();
        return Validator.TryValidateObject(diamond, new ValidationContext(diamond), errors, validateAllProperties: true)
            ? Results.Ok(engines.Predict(diamond))
            : Results.Problem(string.Join(" ", errors), statusCode: StatusCodes.Status400BadRequest);
    });
    app.Run();
}
finally
{
    if (givenModel is null)
    {
        File.Delete(modelPath);
    }
}
