using System.ComponentModel.DataAnnotations;
using LabelEfficient.ML;
using Microsoft.Extensions.ML;
using Microsoft.ML;
using WebApi;

var builder = WebApplication.CreateBuilder(new WebApplicationOptions { Args = args, ContentRootPath = AppContext.BaseDirectory });
builder.Logging.AddFilter("Microsoft.AspNetCore", LogLevel.Warning);

// Serve the model named by --model, or else train one that lasts as long as the server.
string? givenModel = builder.Configuration["model"];
bool nonlinear = builder.Configuration.GetValue<bool>("nonlinear");
string modelPath = Path.GetFullPath(givenModel ?? Path.GetTempFileName());
try
{
    if (givenModel is null)
    {
        PriceModel.TrainAndSave(modelPath, nonlinear);
    }

    // A PredictionEngine serves one thread at a time; the pool lends one to each request.
    builder.Services.AddPredictionEnginePool<Diamond, Quote>().FromFile(modelPath);
    builder.Services.AddPredictionEnginePool<Diamond, Featurized>().FromFile(modelPath);
    WebApplication app = builder.Build();

    // Load the model now, so that a bad file stops the server and not its first request.
    app.Services.GetRequiredService<PredictionEnginePool<Diamond, Quote>>().GetModel();

    app.MapPost("/quote", (Diamond diamond, PredictionEnginePool<Diamond, Quote> engines) => Answer(diamond, () => engines.Predict(diamond)));
    if (nonlinear)
    {
        // The same file holds the nonlinear model's intervals. A predictor can be shared between threads.
        using FileStream file = File.OpenRead(modelPath);
        Predictor predictor = new MLContext().Model.LoadPredictor(file);
        app.MapPost("/interval", (Diamond diamond, PredictionEnginePool<Diamond, Featurized> engines) =>
            Answer(diamond, () => predictor.Predict(Array.ConvertAll(engines.Predict(diamond).Features, value => (double)value))));
    }

    app.Run();
}
finally
{
    if (givenModel is null)
    {
        File.Delete(modelPath);
    }
}

static IResult Answer<T>(Diamond diamond, Func<T> predict)
{
    var errors = new List<ValidationResult>();
    return Validator.TryValidateObject(diamond, new ValidationContext(diamond), errors, validateAllProperties: true)
        ? Results.Ok(predict())
        : Results.Problem(string.Join(" ", errors), statusCode: StatusCodes.Status400BadRequest);
}
